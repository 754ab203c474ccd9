"""One record of wind, written as each source writes it."""

from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

_RANDOM = np.random.default_rng(11)
SPEEDS = np.round(8 * _RANDOM.weibull(2, 96), 1).clip(0.5)
SPEEDS[5] = 9.9  # 99 in tenths, which elsewhere marks a gap
DIRECTIONS = (10 * np.round(_RANDOM.normal(25, 4, 96)) - 1) % 360 + 1
MEAN_MS = SPEEDS.mean()
KNOTS, MPH = 3600 / 1852, 1 / 0.44704


class Row(NamedTuple):
    time: datetime
    speed: float
    angle: int

    @property
    def u(self):
        return -self.speed * np.sin(np.radians(self.angle))

    @property
    def v(self):
        return -self.speed * np.cos(np.radians(self.angle))


def record(hours=96):
    return [
        Row(
            datetime(2019, 5, 14) + timedelta(hours=hour),
            float(SPEEDS[hour % 96]),
            int(DIRECTIONS[hour % 96]),
        )
        for hour in range(hours)
    ]


class Sample(NamedTuple):
    top: str
    line: object  # from a row to its text
    height_m: float | None = None
    place: tuple[float, float] | None = None  # latitude, longitude
    is_modelled: bool = False

    def text(self, hours=96):
        return self.top + "".join(self.line(row) + "\n" for row in record(hours))


LOW = 0.5**0.2  # of the speed at half the height
SAMPLES = {
    "era5.csv": Sample(
        "valid_time,u10,v10,u100,v100,latitude,longitude\n",
        lambda r: f"{r.time},{r.u / 2:.5f},{r.v / 2:.5f},{r.u:.5f},{r.v:.5f},51.25,351.5",
        100,
        (51.25, -8.5),
        True,
    ),
    "era5 long names.csv": Sample(
        "time,100m_u_component_of_wind,100m_v_component_of_wind\n",
        lambda r: f"{r.time},{r.u:.5f},{r.v:.5f}",
        100,
    ),
    "merra.csv": Sample(
        "MERRA-2 at lat: 40.5, lon: -3.125\ntime,U2M,V2M,U50M,V50M,U850,V850\n",
        lambda r: f"{r.time},1,1,{r.u:.5f},{r.v:.5f},20,20",
        50,
        (40.5, -3.125),
        True,
    ),
    "erddap.csv": Sample(
        "time,eastward_wind,northward_wind\nUTC,m s-1,m s-1\n",
        lambda r: f"{r.time:%FT%TZ},{r.u:.5f},{r.v:.5f}",
    ),
    "cf.csv": Sample(
        "time,wind_speed_of_gust,wind_speed,wind_to_direction,wind_from_direction\n",
        lambda r: f"{r.time},{r.speed + 3},{r.speed},{(r.angle + 180) % 360},{r.angle}",
    ),
    "blowing to.csv": Sample(
        "time,Latitude (°S),Longitude (°W),wind_speed,wind_to_direction\n",
        lambda r: f"{r.time},33.5,70.25,{r.speed},{(r.angle + 180) % 360}",
        None,
        (-33.5, -70.25),
    ),
    "vortex.txt": Sample(
        "Lat=-31.2  Lon=21.4  Hub-Height=90  Timezone=02.0\nVORTEX\n \nYYYYMMDD HHMM  M(m/s) D(deg)  T(C)\n",
        lambda r: f"{r.time:%Y%m%d %H%M} {r.speed:6} {r.angle:6}   12.0",
        90,
        (-31.2, 21.4),
        True,
    ),
    "windpro.txt": Sample(
        "Longitude: \t9,512345\tLatitude: \t56,251234\n\nTimeStamp\t"
        "MeanWindSpeedUID_82,5m_1|Mittel|L-1,00|U75,00\t"
        "MaxWindspeedUID_82,5m_1|Max\tDirectionUID_80,0m|Richtung|L0,00\tSampleStatus_82,5m_1\n\t[m/s]\t[m/s]\t[Degrees]\t\n",
        lambda r: f"{r.time:%d.%m.%Y %H:%M}\t{str(r.speed).replace('.', ',')}\t30\t{r.angle}\t0",
        82.5,
        (56.251234, 9.512345),
    ),
    "dwd.txt": Sample(
        "STATIONS_ID;MESS_DATUM;  QN;FF_10;DD_10;eor\n",
        lambda r: f"   44;{r.time:%Y%m%d%H%M};    3;{r.speed:6};{r.angle:4};eor",
    ),
    "knmi.txt": Sample(
        "# STN   LON(east)  LAT(north)  ALT(m)  NAME\n# 301   5.125   52.375   1.9   Polder\n"
        "# DD : Windrichting (in graden), wind direction\n# FH : windsnelheid, wind speed (in 0.1 m/s)\n"
        "# STN,YYYYMMDD,   HH,   DD,   FF,   FH,    P,    U\n#\n",
        lambda r: (
            f"  301,{r.time:%Y%m%d},{r.time.hour + 1:5},{r.angle:5},   20,{round(10 * r.speed):5},10130,   80"
        ),
        None,
        (52.375, 5.125),
    ),
    "ndbc.txt": Sample(
        "#YY  MM DD hh mm WDIR WSPD GST  WVHT MWD\n#yr  mo dy hr mn degT m/s  m/s     m degT\n",
        lambda r: f"{r.time:%Y %m %d %H %M} {r.angle:3} {r.speed:4} 99.0    MM  15",
    ),
    "asos.csv": Sample(
        "#DEBUG: Format Typ -> comma\nstation,valid,lon,lat,drct,sknt,gust\nABC,2019-05-13 "
        "23:55,-93.5,41.5,M,M,M\n",
        lambda r: (
            f"ABC,{r.time:%F %R},-93.5,41.5,M,M,M\n"
            f"ABC,{r.time:%F %H}:53,-93.5,41.5,{r.angle},{r.speed * KNOTS:.4f},M"
        ),
        None,
        (41.5, -93.5),
    ),
    "canada.csv": Sample(
        '"Longitude (x)","Latitude (y)","Date/Time (LST)","Wind Dir (10s deg)","Wind Dir Flag","Wind Spd '
        '(km/h)","Wind Chill"\n',
        lambda r: f'"-63.5","44.88","{r.time}","{r.angle // 10}","","{r.speed * 3.6:.3f}","-4"',
        None,
        (44.88, -63.5),
    ),
    "meteostat.csv": Sample(
        "time,temp,wdir,wspd,wpgt\n", lambda r: f"{r.time},9,{r.angle},{r.speed * 3.6:.3f},70"
    ),
    "legend.csv": Sample(
        "spd: mean wind (knots)\nvis: visibility (km)\n\ndate,spd,dir,vis\n",
        lambda r: f"{r.time},{r.speed * KNOTS:.4f},{r.angle},9",
    ),
    "german.csv": Sample(
        "Messhöhe: 64 m\nDatum;Windgeschwindigkeit in km/h;Windrichtung\n",
        lambda r: f"{r.time:%d.%m.%Y %H:%M};{f'{r.speed * 3.6:.2f}'.replace('.', ',')};{r.angle}",
        64,
    ),
    "site.epw": Sample(
        "LOCATION,Town,-,XYZ,Made up,0,48.25,11.5,1.0,500\nDESIGN CONDITIONS,0\nDATA "
        "PERIODS,1,1,Data,Tuesday, 5/14, 5/17\n",
        lambda r: f"{r.time:%Y,%m,%d},{r.time.hour + 1},60,?,{'7,' * 14}{r.angle},{r.speed}{',9' * 13}",
        10,
        (48.25, 11.5),
    ),
    "isd.csv": Sample(
        '"STATION","DATE","LATITUDE","LONGITUDE","WND"\n"010","2019-05-13T23:00:00","60.5","5.25","200,1,N,0400,3"\n',
        lambda r: f'"010","{r.time:%FT%T}","60.5","5.25","{r.angle:03},1,N,{round(10 * r.speed):04},1"',
        None,
        (60.5, 5.25),
    ),
    "010010-99999-2019": Sample(
        "",
        lambda r: (
            f"{r.time:%Y %m %d %H}    55    10 10130{r.angle:6}{round(10 * r.speed):6}     4 -9999 -9999"
        ),
    ),
    "010010-99999-2019.isd": Sample(
        "",
        lambda r: (
            f"0100010010999992019{r.time:%m%d%H%M}4+60500-005250FM-12+0009ENJA V020"
            f"{r.angle:03}1N{round(10 * r.speed):04}1999"
        ),
        None,
        (60.5, -5.25),
    ),
    "town.tm2": Sample(
        " 12345 TOWN                   XX  -5 N 25 45 W  80 15     2\n",
        lambda r: f" {r.time:%y%m%d%H}{'0' * 81}{r.angle:03}A7{round(10 * r.speed):03}{'0' * 44}",
        10,
        (25.75, -80.25),
    ),
    "town.akterm": Sample(
        "* AKTERM\n+ Anemometerhoehen (0.1 m): 40 50\nAK 10999 2019 05 14 00 00 9 9 200 400 1 3 1 -999 9\n",
        lambda r: f"AK 10999 {r.time:%Y %m %d %H %M} 0 1 {r.angle // 10} {round(10 * r.speed)} 1 3 1 -999 9",
    ),
    "nora.txt": Sample(
        "NORA10\n          WIND SPEED    WIND DIRECTION\nYEAR M D H W10 W100 D10 D100 DIRP\n",
        lambda r: f"{r.time:%Y %m %d %H} 3.0 {r.speed} 10. {r.angle}. 20.",
        100,
    ),
    "first.sta": Sample(
        "HeaderLength=2\nAltitudes(m)=\t50\t100\nDate\tVhm1\tAzim1\tum1\tvm1\t\tVhm2\tdVh2\tAzim2\tAvail.2\t\n",
        lambda r: f"{r.time:%d/%m/%Y %T}\t{r.speed * LOW:.4f}\t10\t1\t1\t\t{r.speed}\t0.4\t{r.angle}\t100\t",
        100,
    ),
    "second.sta": Sample(
        "HeaderSize=2\nGPS Location=Lat:41.241234N, Long:70.101234W\nTimestamp (end of interval)\t100m "
        "Wind Speed Dispersion (m/s)\t"
        "100m Wind Speed min (m/s)\t100m Wind Speed (m/s)\t100m Wind Direction (°)\t100m Z-wind (m/s)\t"
        "100m Data Availability (%)\n",
        lambda r: f"{r.time:%Y/%m/%d %R}\t0.5\t0.2\t{r.speed}\t{r.angle}\t0.1\t100",
        100,
        (41.241234, -70.101234),
    ),
    "booms.txt": Sample(
        "Latitude:\t44.123456\nLongitude:\t-73.5\n\nTimestamp\tCh3_Anem_50.00m_W_Avg_m/s\tCh1_Anem_100.00m_WSW_Avg_m/s\t"
        "Ch1_Anem_100.00m_WSW_Gust_m/s\tCh13_Vane_97.00m_SSE_Avg_Deg\n",
        lambda r: f"{r.time}\t{r.speed * LOW:.4f}\t{r.speed}\t30\t{r.angle}",
        100,
        (44.123456, -73.5),
    ),
    "channels.dat": Sample(
        "Channel:\t1\nDescription:\tTilt\nUnits:\tdeg\nHeight:\t60\n\nChannel:\t2\nDescription:\tVane "
        "58m\nUnits:\tdeg\n"
        "Height:\t0.00\n\nChannel:\t401\nUnits:\tm/s\nHeight:\t60\n\n"
        "Timestamp\tCh1_Avg_deg\tCh2_Avg_deg\tCh401_Avg_m/s\tCh401_Gust_m/s\n",
        lambda r: f"{r.time}\t2\t{r.angle}\t{r.speed}\t30",
        60,
    ),
    "labels.csv": Sample(
        "time,speed_k1,direction_k0,direction_k1\n",
        lambda r: f"{r.time},{r.speed},10,{r.angle - 360 * (r.angle > 260)}",
    ),
    "makers.csv": Sample(
        "Time,Spd 50m,Spd 100m Thies first class,Dir 98m\n",
        lambda r: f"{r.time},{r.speed * LOW:.4f},{r.speed},{r.angle}",
        100,
    ),
    "decimals.csv": Sample("Time,WS_82_5m_Avg,WD_2_80m\n", lambda r: f"{r.time},{r.speed},{r.angle}", 82.5),
    "heights in rows.csv": Sample(
        "time,height,speed (m/s),direction\n",
        lambda r: f"{r.time},50 m,{r.speed * LOW:.5f},10\n{r.time},100 m,{r.speed},{r.angle}",
        100,
    ),
    "heights in a row.csv": Sample(
        "time,speed,speed,direction\n,50 m,100 m,98 m\n,m/s,m/s,deg\n",
        lambda r: f"{r.time},{r.speed * LOW:.5f},{r.speed},{r.angle}",
        100,
    ),
    "units in columns.csv": Sample(
        "date_time,Height,Height_Units,Direction,Speed,Speed_Units\n",
        lambda r: (
            f"{r.time},100,feet,{r.angle},"
            + (f"{r.speed * MPH:.4f},mph" if r.time.hour % 3 else f"{r.speed},mps")
        ),
        30.48,
    ),
    "units in cells.csv": Sample(
        "time,wind,direction\n", lambda r: f"{r.time},{r.speed * 3.6:.3f} km/h,{r.angle}°"
    ),
    "spaced.txt": Sample("time  gust  speed  direction\n", lambda r: f"{r.time}  25  {r.speed}  {r.angle}"),
    "tabs.txt": Sample(
        "Timestamp\tGust\tSpeed\tTrue direction\n", lambda r: f"{r.time}\t25\t{r.speed}\t{r.angle}"
    ),
    "index.csv": Sample(",U80,dir,P,Frequency\n", lambda r: f"{r.time},{r.speed},{r.angle},1001,50.0", 80),
}
