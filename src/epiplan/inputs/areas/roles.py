"""What publishers call the columns that a region needs."""

from epiplan.inputs.tables.roles import Role

_RELATIVE = (
    "rate rates ratio percent pct perc percentage per capita density tasso taux tasa inzidenz je "
    "dichte bevolkerungsdichte densite densidad densidade dichtheid 100k median 率 密度"
)
_RATES = f"{_RELATIVE} share incidence average avg mean change growth margin moe error"
POPULATION = Role(
    "population",
    "pop total_population total_pop popestimate poptotal residents inhabitants people persons "
    "all_ages popolazione residenti abitanti poblacion habitantes populacao habitants pmun "
    "einwohner bevolkerung ewz inwoners bevolking befolkning folkmangd ludnosc население 人口 "
    "総人口 人口総数 tot_p_p",
    "number",
    avoid=f"{_RATES} male female males females men women year",
    never=f"{_RELATIVE} km sqkm hectares households dwellings",
)
AGE_BAND = (
    r"(age[ds]?|eta|edad|alter|y)? ?((under|lt|ge) ?\d+|\d+( (to )?\d+| (and )?(over|plus))?)"
)
MEN = Role("men", "male males total_male totale_maschi maschi hombres hommes mannlich", "number")
WOMEN = Role(
    "women", "female females total_female totale_femmine femmine mujeres femmes weiblich", "number"
)
AMOUNT = Role(
    "count",
    "n total totale value obs_value number amount valore valor valeur wert anzahl",
    "number",
    avoid=_RATES,
)
LONGITUDE = Role("longitude", "lon long lng intptlong intptlon longitud longitudine", "number")
LATITUDE = Role("latitude", "lat intptlat latitud latitudine", "number")

JOBS_WORDS = (
    "jobs emp employees employment total_jobs c000 s000 addetti emplois empleos empregos banen "
    "beschaftigte arbeitsplatze 従業者数"
)
VALUE = Role(
    "value",
    f"{JOBS_WORDS} gdp gva value_added pil bip pib bbp",
    "number",
    avoid=f"{_RATES} unemployment unemployed resident residents home house property land lost",
    never=_RELATIVE,
)
RESIDENT_WORDS = "population pop residents resident inhabitants employed labor_force labour_force"

TRIPS = Role(
    "count",
    "flow flows trips commuters workers weight visits visitors people persons travellers travelers "
    "journeys movements volume pop_flows s000 jobs share shares fraction proportion percent "
    "pendler pendolari flusso flux viajes flujo 人数",
    "number",
    avoid="time",
    never="margin moe error distance dist km miles duration minutes",
)

DATE = Role(
    "date",
    "day data datum fecha jour dia dato time timestamp time_period meldedatum 日付 дата",
    "date",
)
DAY = Role("day", "start_day", "number")  # counted from 0
CUMULATIVE_WORDS = "cumulative cum cumul cumulated kumuliert acumulados acumulado cumulativi"
DAILY_WORDS = "new daily nuovi nuevos novos nouveaux neue neu incident per_day"
_DEATH_WORDS = (
    "deaths death deceased dead decessi deceduti deces fallecidos obitos todesfall todesfalle"
)
CASES = Role(
    "count",
    "cases case confirmed positive positives infections infected casi positivi casos confirmados "
    "cas falle fall anzahl_fall total_reported cumulative num_casos cases_per_day "
    "感染者数 陽性者数",
    "number",
    avoid=f"{_RATES} tests tested performed probable",
    never=f"{_RELATIVE} {_DEATH_WORDS} recovered active hospital age 7_day 7_days 14_day 14_days",
    whole=False,  # the positive and the negative add up to the tests
)
DEATHS = Role("deaths", _DEATH_WORDS, "number", avoid=_RATES)

SECTOR = Role("sector", "industry naics nace sic isic ateco branch settore secteur branche")
JOBS = Role("jobs", f"{JOBS_WORDS} workers estab establishments", "number", avoid=_RATES)
