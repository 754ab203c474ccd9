"""What an authority asks of a layout: noise, shadow flicker, visibility and the turbines' suitability."""
