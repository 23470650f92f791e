"""The words that headers use, in the languages of the larger grids. `_` is an optional space."""

from forecasts.tables.cells.words import vocabulary

TIME = vocabulary(
    "dt ts t utc gmt mtu stamp day jour dia tag dato tid aika ora hora fecha data",
    "date datum time zeit hour heure period epoch interval valid yymm",
)
START = vocabulary(
    "from von ab hb van fra de desde dalle",
    "start begin anfang debut inicio inizio",
)
END = vocabulary(
    "end ends ende ending ended eind he to bis tot til fin fine hasta until stop",
    "endtime enddate hourend intervalend periodend",
)
YEAR = vocabulary("year yr yy yyyy jahr annee ano anno jaar")
MONTH = vocabulary("month mo mon mm mn monat mois mes mese maand")
DAY = vocabulary("day dy dd tag jour dia giorno dag")
DAY_OF_YEAR = vocabulary("doy day_of_year")
HOUR = vocabulary(
    "hours? hr hh h he hb stunde heures? hora ora uur godz godzina", "hourend hourbeg"
)
MINUTE = vocabulary("minutes? min mi mn mm minuto")
PERIOD = vocabulary("sp tp ptu isp qh quarter viertelstunde", "period interval half_hour")
HALF_HOUR = vocabulary("sp tp hh", "settlement half trading")
SETTLEMENT_PERIOD = vocabulary("sp", "settlement_period trading_period")
VALID = vocabulary("valid target delivery for", "validtime validity")
LEAD = vocabulary("lead horizon step fhr fxx tau ahead", "lead_time forecast_(hour|period|step)")
WEEKDAY = vocabulary("dow", "week_day wochentag")
TYPE = vocabulary("type typ kind series variable parameter quantity metric fuel")
SURELY_ISSUE = vocabulary("run init posted", "issue publi creat evaluat")
PLACE = vocabulary("zone region area station site node country farm plant location", "price_area")
DAYS = vocabulary("d days?")
UTC = vocabulary("utc gmt")
CLOCK = vocabulary("time zeit uhrzeit hhmm tijd point")
REPEAT_FLAG = vocabulary("dst", "dstflag repeat")
ZONE = vocabulary("tz zeitzone offset", "time_zone")
UNIT = vocabulary("units? uom einheit unite unidad")

LOAD = vocabulary(
    "last nd tsd mtlf carga carico charge",
    "(?<!down)load demand consum consom verbrauch verbruik netzlast fabbisogno forbru forbruk "
    "kulutus zapotrzeb belasting 需要",
)
WIND = vocabulary("", "wind eolien eolic vind tuuli wiatr viento")
WIND_SPEED = vocabulary(
    "wind ws ws\\d+m? wspd ff fh sknt speed vent viento vento",
    "wind_sp wind_vel geschwindigkeit snelheid hastighe vitesse velocid velocit",
)
FORECAST = vocabulary(
    "fc fcst df mtlf expected dayahead day_ahead",
    "forecast\\w* progno\\w* previs\\w* prevu\\w* predict\\w* vorhersage voorspel\\w* ennuste 予測",
)
ACTUAL = vocabulary("ist real reel", "actual observ measur metered realis realiz tatsach")
SECOND_BEST = vocabulary(
    "net min max minimum maximum peak high low upper lower p10 p90 poe_10 poe_90 incl inkl",
    "resid pump percentile",
)
RESIDUAL = vocabulary("", "resid net_(load|demand)")
STEP = vocabulary("", "hourly minutely")
SUPPLY = vocabulary(
    "pv gas coal other_quantity",
    "generation erzeugung producti produzi solar solaire photovolt hydro nucle interchange "
    "import export",
)
WEATHER = {
    "temperature": vocabulary("temp t2m", "temperatur dry_bulb"),
    "direction": vocabulary("dir wd wdir", "direction richtung direccion direzione bearing"),
    "irradiance": vocabulary("gti", "irradian"),
}
SUN = vocabulary("pv", "solar solaire photovolt")
PRICE = vocabulary("rrp lmp lbmp eur usd gbp", "price preis prix precio prezzo pris cost tarif")
BLOCK = vocabulary("mean avg base peak daily index", "block average aggregat")
OTHER_QUANTITY = vocabulary(
    "temp dir deg wd rrp lmp eur usd gbp std stddev sd lat lon lead horizon step co2 error index "
    "flag quality status chill",
    "price preis prix precio cost temperatur direction richtung gust humid pressure precipit "
    "cloud latitude longitude elevation reserve margin capacity deviation component bearing "
    "other_quantity",
)
IDENTIFIER = vocabulary(
    "id stn station site node version revision model member height level zone region area",
    "(?<=[a-z]{4})id$",
)
GENERIC = vocabulary(
    "values? valeur valor wert quantity data column mean avg total power energy [kmg]wh? "
    "most recent latest current system day week ahead intraday hourly item \\d+ \\w"
)
POWER_UNIT = vocabulary("[kmg]_wh?", "watt")
SPEED = vocabulary("ws", "speed geschwindigkeit vitesse velocid")
WIND_POWER = vocabulary("", "eolien eolic wind_(power|gen|on|off|farm|energy|prod|output)")
# Rows or sheets whose labels differ in any of these hold different series, whatever their times.
KINDS = (
    *(LOAD, PRICE, ACTUAL, RESIDUAL, SUN),
    *map(vocabulary, ("wind eolien\\w*", "offshore", "temp temperatur\\w*", "gusts?")),
)
