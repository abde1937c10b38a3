"""What vendors call things. To teach the reader a new vendor or language, add its words here."""

import re
import unicodedata
from functools import lru_cache

# Names are compared by `plain`, so case, accents, spaces, punctuation and bracketed units do not matter.
# Within a role, an earlier name is preferred to a later one.
_NAMES = {
    "date": """tradedate tradingdate tradingday pricedate date datetime datadate dlycaldt caldt date1 traddt dealdate
        quotedate pricingdate sessiondate exchangedate observationdate asofdate businessdate valuedate navdate
        effectivedate dates datum handelstag fecha data dato dt tarih ngay tanggal datums paivamaara seance дата 日期
        交易日期 交易日 日付 年月日 日時 날짜 일자 تاريخ dtyyyymmdd yyyymmdd timestamp opentime timeopen datetimeutc
        gmttime localtime timeutc utc snappedat timeperiodstart windowstart candlebegintime begin start unix unixtime
        unixtimestamp epoch ts tsevent mts trddt timeperiod period barstart starttime tradedt kursdatum 净值日期
        ημερομηνία תאריך التاريخ วันที่""",
    "time": """time times timem tradetime zeit uhrzeit heure hora ora tijd tid saat время 时间 時間 時刻 시간
        timebarstart hhmm hhmmss""",
    "year": "year yyyy jahr annee ano anno 年",
    "month": "month mm monat mois mes mese 月",
    "day": "day dd tag jour dia giorno 日",
    "hour": "hour hours stunde",
    "minute": "minute minutes",
    "identifier": "permno lpermno gvkey",
    "ticker": """ticker symbol tic tckrsymb tscode secid ric instrument tickersymbol stockcode securitycode sccode code
        sym symroot pair productid security stock asset coin symbole simbolo codneg mnemo kurzel тикер 股票代码 证券代码
        代码 證券代號 代號 銘柄コード コード 종목코드 티커 codigo isin codeisin wkn sedol cusip figi tickers
        securitiescode stkcd schemecode securityid stockid assetid instrumentid conid tradingitemid fsymid""",
    "name": """id securityname stockname scname company companyname comnam conm name nombre nom 名称 股票名称 銘柄名
        종목명""",
    "qualifier": """iid series sctysrs boardid exchange market venue mic board segment exch exchangecode exchangeid
        marketcode marketid tradingvenue tradingboard borse borsenplatz handelsplatz bourse bolsa mercado 交易所 市場
        市场 시장""",
    "group": """sector gicssector sectorname gicssectorname icbsector trbcsector economicsector gsector sektor secteur
        settore setor branche industry industryname industrygroup gicsindustry gicssubindustry subindustry icbindustry
        industrie industria group assetclass отрасль сектор 行业 所属行业 板块 產業別 業種 33業種区分 업종""",
    "field": "field variable attribute attributes datatype item measure",
    "adjusted": """adjclose adjustedclose adjusted closeadj closeadjusted adjcloseprice adjustedcloseprice adjprice
        adjustedclosingprice adjustedprice adjclosingprice adjustmentclose priceadjusted totalreturnindex
        totreturnindexgrossdvds totreturnindexnetdvds adjnav schlussbereinigt bereinigterschlusskurs adjschluss
        cierreajustado cierreajus clotureajustee coursajuste fechamentoajustado chiusuraaggiustata 调整后收盘价
        复权收盘价 后复权收盘价 前复权收盘价 复权价 調整後終値 調整済み終値 修正後終値 終値調整値 수정종가 수정주가
        returnindex dailyreturnindex""",
    "close": """close closeprice closingprice priceclose closelast closing clspric pxlast pxclose officialclose prccd
        trpriceclose trcloseprice dlyclose settle settlement settlementprice pxsettle legalcloseprice schlusskurs
        schluss schlusspreis schlusskurse cloture clot coursdecloture fermeture cierre preciodecierre preciocierre
        chiusura prezzodichiusura fechamento preult slot slotkoers slutkurs stangningskurs sluttkurs
        lukkekurs paatoskurssi zamkniecie kapanis закрытие ценазакрытия 收盘 收盘价 收盤 收盤價 終値 종가 现价
        giadongcua giađongcua dongcua đongcua penutupan clsprc stangning fech zaver zaverecnykurz zaroar κλείσιμο
        נעילה שערנעילה إغلاق الإغلاق ราคาปิด
        kurszamkniecia""",
    "crsp_price": "prc dlyprc",
    "price": """last lastprice lasttradeprice lasttrade lasttradedprice ltp trdprc1 price prices tradeprice nav
        cleanprice unitprice kurse netassetvalue markprice priceusd px kurs letzter zuletzt dernier cours ultimo precio
        prezzo preco koers laatste ostatnio simdi fiyat цена посл 价格 价 價 股价 股價 株価 주가 最新价 単価 基準価額
        현재가 单位净值 mid midprice pxmid midclose midc rate value values valor valeur wert obsvalue level indexlevel
        indexvalue navpershare senast eodprice shareprice stockprice marketprice lasttradedprc utolsoar gia
        ultimoprecio valeurliquidative rucknahmepreis""",
    "crsp_return": "ret dlyret",
    "return": """return returns totalreturn dailyreturn simplereturn retx dlyretx dretwd rendite rendement rendimiento
        rendimento retorno 收益率 日收益率 수익률""",
    "log_return": "logreturn logreturns logret lnreturn lret logrendite logdiff dlogprice ccreturn",
    "change": "pctchg pctchange changepercent percentchange chgpct1d 涨跌幅 등락률",
    "maxima": "q qt maxima maximum maxloss worstloss dailymaxima",
    "source": "source",
    "quote": "bid ask bidprice askprice pxbid pxask offer bidclose askclose closebid closeask bidc askc geld brief",
    "divisor": "ajexdi cfacpr dlycumfacpr",
    "multiplier": "trfd cfret cfadj adjfactor adjustmentfactor adjustfactor 复权因子 調整係数 수정계수",
    "split": "splitfactor splitcoefficient splitratio stocksplits splits",
    "bar": """open high low openprice highprice lowprice openingprice priceopen pricehigh pricelow pxopen pxhigh pxlow
        mido midh midl adjopen adjhigh adjlow opnpric hghpric lwpric prcod prchd prcld openprc bidlo askhi erster
        eroffnung eroffnungskurs hoch tief tageshoch tagestief ouv ouverture haut bas plushaut plusbas apertura abertura
        maximo minimo massimo hogst lagst minima max min otwarcie najwyzszy najnizszy откр макс мин открытие 开盘 最高
        最低 开盘价 最高价 最低价 開盤價 最高價 最低價 始値 高値 安値 시가 고가 저가 prevclose previousclose preclose
        prvsclsgpric priorclose closeprevious vortag 昨收 前收盘 前收盘价 前日終値 vwap avgprice averageprice
        openingskoers hoogste laagste previousclosingprice weightedprice waprice opnprc hiprc loprc firsttradeprice
        hightradeprice lowtradeprice""",
    "other": """volume vol adjvolume pxvolume tickvol tickvolume quotevolume bidvolume askvolume volumen volumes
        volumeusd stuecke stucke umsatz объем 成交量 成交额 出来高 거래량 거래대금 turnover amount qty quantity size
        trades tradecount count numtrades transactions numberofshares numberoftrades openinterest openint oi spread
        change chg net netchange var variation 涨跌额 前日比 대비 전일비 dividends dividend dividendamount divcash
        capitalgains marketcap totalvolume shrout cshoc currency curcdd ccy
        devise wahrung moneda closetime timeclose end weekday dayofweek wochentag side type per country
        note notes comment comments remarks unnamed0 unnamed row rownumber tradeid ignore week weeknumber quarter
        marketvalue weight weights""",
}
# Words that name a field only in a table whose other columns are fields too: each is also a ticker.
LETTERS = {"o": "bar", "h": "bar", "l": "bar", "c": "close", "t": "date"}
LETTERS |= dict.fromkeys(("v", "vo", "va", "vw", "n"), "other")
# Datastream writes the datatype after the code.
DATATYPES = {"ri": "adjusted", "p": "close", "pi": "close", "up": "price", "vo": "other", "mv": "other"}
DATATYPES |= dict.fromkeys(("po", "ph", "pl"), "bar")

# The value column, best first. A CRSP return stands here only beside a CRSP price.
PRICE_ROLES: tuple[str, ...] = ("adjusted", "close", "crsp_price", "price", "log_price")
RETURN_ROLES = ("crsp_return", "return", "log_return", "change")
VALUE_ROLES = PRICE_ROLES + RETURN_ROLES
FIELD_ROLES = (*VALUE_ROLES, "bar", "quote", "split", "other")
DATE_ROLES = ("date", "time", "day", "month", "year")
# Among the columns of a bar, in their plain spelling.
HIGH = re.compile(r"high|hgh|^hi|hoch|haut|max|massimo|hogst|najwyz|макс|最高|高値|고가|^h$|hd$")
LOW = re.compile(r"low|^lw|^lo|tief|bas$|min|lagst|najniz|мин|最低|安値|저가|^l$|ld$")

# Headings, in their plain spelling, of columns that say what is quoted and how. A change in one may break a series.
TERMS = re.compile(r"currency|ccy|curcdd|wahrung|devise|moneda|expir|xpry|maturity|contract|^units?$|isin$")
# The same for numbers that seldom change, and that rescale the price when they do.
SCALES = re.compile(r"shares|shrout|cshoc|nominal|decimals|scale|multiplier|lotsize|facevalue|parvalue|split(to|from)")
# In the heading of one series among others.
NOT_A_PRICE = re.compile(
    r"(?<![^\W_])((?i:volume|turnover|yield|weight|count|market ?cap|risk.free|(interest|policy) rate)"
    r"|(?<=[ _])(?i:id|flag|div|dividends?)$|[SE]?MA ?\d+|RSI ?\d+|(?<=\()(MV|VO|DY|PE)(?=\)))(?![^\W_])|\(%\)"
)
# In the heading of a return that is not the row's own day's.
OTHER_PERIOD = re.compile(
    r"\b(next|forward|fwd|lead|lag(ged)?|[ymq]td|cum\w*|annual\w*|([2-9]|\d\d+) ?d(ays?)?|\d+ ?[wmy])\b",
    re.IGNORECASE,
)

MISSING = re.compile(
    r"|[-–—.?*x]+|n\.?/?a\.?|n\.?/?[dv]\.?|k\.a\.|nan|nat|null|none|nil|missing|[+-]?inf|<na>|\\n|#.*|\$\$er.*|\.?[a-z]",
    re.IGNORECASE,
)
SUMMARY = re.compile(
    r"\b((sub)?totals?|sum(me)?|average|mean|median|high(est)?|low(est)?|max(imum)?|min(imum)?|gesamt|итого)\b|合计|合計",
    re.IGNORECASE,
)
MISSING_CODES = (-99.99, -999.0, -999.99, -9999.0, -99999.0)
CURRENCIES = (
    r"(?:[A-Z]{0,3}[$€£¥₹₩₽₺₪฿₿￥]|USDT?|EUR|GB[PpXx]|CHF|JPY|CNY|RMB|HKD|CAD|AUD|NZD|SGD|INR|KRW|SEK|NOK|DKK|PLN|CZK|HUF"
    r"|RUB|TRY|BRL|MXN|ZAR|Rs\.?|kr\.?|Fr\.?|zł|Kč|Ft|руб\.?|円|元|원|p)"
)
# Words in file names that say nothing of the series.
FILE_NOISE = re.compile(
    r"historical ?(data|prices?|quotes)|(stock )?price history|historische daten|datos hist[oó]ricos"
    r"|donn[eé]es historiques|\b(historic|history|daily|adjusted|sheet\d*|prices?|data|quotes?|export|download|wkn|dat"
    r"|ascii|klines|candlestick|candles|bars|ohlcv?|[dw]|[mh]\d+|\d+ ?(m|min|h|d))\b",
    re.IGNORECASE,
)

_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari января январь ocak styczen",
    "february februar fevrier febrero febbraio fevereiro februari февраля февраль subat luty",
    "march marz mrz maerz mars marzo marco maart mrt марта mart marzec",
    "april avril abril aprile апреля апрель nisan kwiecien",
    "may mai mayo maggio maio mei maj мая май mayis",
    "june juni juin junio giugno junho июня июнь haziran czerwiec",
    "july juli juillet julio luglio julho июля июль temmuz lipiec",
    "august aout agosto augustus augusti августа agustos sierpien",
    "september septembre septiembre settembre setembro сентября сентябрь eylul wrzesien",
    "october oktober octobre octubre ottobre outubro октября октябрь ekim pazdziernik",
    "november novembre noviembre novembro ноября ноябрь kasim listopad",
    "december dezember decembre diciembre dicembre dezembro декабря декабрь aralik grudzien",
)
WEEKDAY = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|mo|di|mi|do|fr|sa|so|(mon|diens|donners|frei|sams|sonn)tag"
    r"|mittwoch|(lun|mar|mercre|jeu|vendre|same)di|dimanche|lunes|martes|miercoles|jueves|viernes|sabado|domingo"
    r"|(星期|周)?[一二三四五六日]|[月火水木金土](曜日)?|[월화수목금토일](요일)?"
)


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    if text.isascii():
        return "".join(filter(str.isalnum, text.lower()))
    bare = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not "\u0300" <= c <= "\u036f")
    return "".join(c for c in unicodedata.normalize("NFC", bare.replace("ı", "i")) if c.isalnum())


_ROLES = {plain(name): (role, rank) for role, names in _NAMES.items() for rank, name in enumerate(names.split())}
_MONTH_NAMES = [(plain(name), number) for number, names in enumerate(_MONTHS, 1) for name in names.split()]
_UNITS = re.compile(
    r"\(.*?\)|\[.*?\]|（.*?）|^\d+[a-z]?\. |(?<=[a-z]{4})\.\d+$|[ _](in )?(?:" + CURRENCIES.replace("|p)", ")") + r")$",
    re.I,
)

# Words that qualify a field. Short ones count only as they are abbreviated, since BER and AJ may be tickers.
ADJUSTED = re.compile(
    r"((splits?|div(idends?)?|and|for|back|cum(ulative)?)[\W_]*)*((?<![^\W_])|(?<=split))"
    r"(adj(usted|ustment)?|bereinigt\w*|angepasst\w*|a[jg]+i?ust\w*|rettificat\w|corrig\w+|(ge)?[ck]orrig\w+|corrected"
    r"|juster[ae]?[dt]\w*|aangepast\w*|disesuaikan|מתואם|reinvested|oikaistu"
    r"|skorygowan\w|d[uü]zeltilmi[sş]|скорр\w*|[đd]i[eề]u ch[iỉ]nh|total[ _]return|[qh]fq"
    r"|(ber|aj|korr|corr|rett|just)\.)|(?<=[a-z] )fixed|[前后後]?(复权|復權)|還原|(調整|修正|调整)[後后済]?み?|수정",
    re.IGNORECASE,
)
_UNADJUSTED = re.compile(
    r"(?<![a-z])(un|non|not?|nicht|sin)[\W_]*(adj|bereinigt|ajust)|[不未](复权|復權|還原)|調整前", re.I
)
_OTHER_PRICE = re.compile(r"\(.*\b(high|low|avg|average|mean|\d+ ?w(ee)?k?s?)\b.*\)", re.IGNORECASE)
EARLIER = re.compile(r"prev|prior|yesterday|vortag|t-1|pre[_ ]?close|昨收|前收|前日終値", re.IGNORECASE)
LOGARITHM = re.compile(
    r"(?<![^\W_])((?i:d?log(10|ar[ií]th?m\w*)?|continuous(ly)?([ _-]compounded)?|stetige?)|ln|L[nN](?=\())(?![a-z])"
    r"|[对対對][数數]"
)
BASIS_POINTS = re.compile(
    r"(?<![^\W_])((?i:bps|basis[ _-]?p(oin)?ts?|basispunkte?n?|points de base|p[ou]ntos[ -]b[aá]s\w+|x ?10,?000)"
    r"|(?<=[(\[_ ])bp|^bp$)(?![^\W_])|‱|基点"
)
PERCENT = re.compile(r"%|％|(?<![^\W_])(pct|perc|per ?cent(age)?|prozent)(?![^\W_])", re.IGNORECASE)
_OF_RETURNS = re.compile(
    r"(?<![^\W_])(daily|simple|arithmetic|total|price|decimal|1d|in|x100)(?![^\W_])", re.IGNORECASE
)
SINCE_MIDNIGHT = re.compile(
    r"(time)?(?P<unit>ms|milli|us|micro|ns|nano|s|min)(s|s?ec(ond)?s?|utes?)?(of|since|from|past|after)(the)?(day|midnight)"
)
# Dates that are about the row or the security, and not the day of the price.
_ASIDE = re.compile(
    r"((last|date|time|first|record|row|db) )*((down|up)?load|fetch|creat|updat|modif|insert|ingest|retriev|scrap|crawl"
    r"|import|export|extract|process|publish|receiv|collect|add|expir|matur|list|delist|etl|run|batch|file|ipo)"
    r"(e|e?d|ied|y|ity|ion|ation|al|ing)?( ?(at|on|date|time|timestamp|datetime|ts|dt|utc))*"
    r"|(prev(ious)?|prior|next|settle(ment)?|delivery|knowledge|pay(ment)?|record|ex)\.? ?(trad(e|ing) ?)?(date|day|dt)"
)
_CALENDAR = re.compile(
    r"(is|iso|cal|calendar|fiscal|trading|business)?(day|week|month|quarter|qtr|year|weekday|weekend|holiday)"
    r"(of|in|the|no|nr|num|number|id|index|start|end|day|week|month|quarter|year)*"
)


def spaced(heading: str) -> str:
    """AdjClose and adj_close as two words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading)


@lru_cache(maxsize=8192)
def meaning(heading: str) -> tuple[str, int]:
    """The role of a heading, or "", and its rank within that role."""
    if len(words := heading.split(maxsplit=5)) > 5:  # a heading copied from a web page, with its footnote
        return next((found for n in (2, 1) if (found := meaning(" ".join(words[:n])))[0] in PRICE_ROLES[:2]), ("", 0))
    if len(heading) > 80:
        return "", 0
    found = _listed(heading)
    if found[0] in ("close", "price") and (EARLIER.search(heading) or _OTHER_PRICE.search(heading)):
        return "bar", 100
    if found[0] == "close" and _UNADJUSTED.search(heading):
        return "close", 200
    if "%" in heading and plain(heading) in ("change", "chg", "var", "variation"):
        return "change", 100
    if found[0] not in ("", "close", "price", "adjusted") or (len(heading) < 5 and heading.isupper()):
        return found
    composed = _composed(spaced(heading), found[0])
    return (composed, 100) if composed and composed != found[0] else found


def _composed(heading: str, listed: str) -> str:
    """The role of a known word with others that qualify it."""
    if re.match("(LOG|PCT|BPS|IN) ", heading) and not heading.isupper():  # a ticker
        return listed
    rest = heading if _UNADJUSTED.search(heading) else ADJUSTED.sub(" ", heading).strip()
    is_adjusted = rest != heading.strip()
    if LOGARITHM.search(rest) and (listed or _listed(LOGARITHM.sub(" ", rest).strip(" ()"))[0] in PRICE_ROLES):
        return "log_price"
    if is_adjusted:
        field = listed or _listed(rest)[0] or LETTERS.get(plain(rest), "")
        if field in ("close", "price") or not (plain(rest) or heading.isascii()):
            return "adjusted"
        if field in ("bar", "other", "multiplier"):
            return field
    if listed:
        return listed
    for qualifier in (LOGARITHM, BASIS_POINTS, PERCENT, _OF_RETURNS):
        rest = qualifier.sub(" ", rest)
    if _listed(rest)[0] in RETURN_ROLES[:3]:
        return "log_return" if LOGARITHM.search(heading) else "return"
    if SINCE_MIDNIGHT.fullmatch(plain(heading)):
        return "time"
    if _ASIDE.fullmatch(" ".join(heading.casefold().split())):
        return "aside"
    return "calendar" if _CALENDAR.fullmatch(plain(heading)) else ""


def is_plain_return(heading: str) -> bool:
    """Does it say no more than that these are each day's returns, and in a unit that is known?"""
    rest = re.sub(r"\b[A-Z]{3}\)", " ", spaced(heading)).casefold()  # a currency
    for qualifier in (LOGARITHM, BASIS_POINTS, PERCENT, _OF_RETURNS, ADJUSTED):
        rest = qualifier.sub(" ", rest)
    is_known = any(_ROLES.get(plain(text), ("",))[0] in (*RETURN_ROLES, "other") for text in (heading, rest))
    return is_known and not re.search("[$€£‰]", heading)


def _listed(heading: str) -> tuple[str, int]:
    return _ROLES.get(plain(heading)) or _ROLES.get(plain(_UNITS.sub("", heading)), ("", 0))


def role(heading: str) -> str:
    return meaning(heading)[0]


@lru_cache(maxsize=1024)
def month_number(word: str) -> int | None:
    """From a name, or the first three or more of its letters."""
    word = plain(word)
    numbers = {number for name, number in _MONTH_NAMES if len(word) >= 3 and name.startswith(word)}
    return numbers.pop() if len(numbers) == 1 else None
