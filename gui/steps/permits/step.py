"""The step Permits: the receptors, and how each limit is calculated."""

from PySide6.QtWidgets import QWidget

from gui.actions.commands import Commands
from gui.forms.form import Form
from gui.forms.registered import add_parts


def parts(commands: Commands) -> list[QWidget]:
    form = Form(commands.controller)
    return [form, *add_parts("Permits", form)]
