"""The guide: every chart and term, for someone who has not read the paper."""

from dash import html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.locations import url

# Section -> anchor -> (term, explanation)
GUIDE = {
    "The idea": {
        "q": (
            "Q, the day's worst fall",
            "Take every stock in your list and find the one that fell most today. Its fall is Q. With intraday prices, "
            "Q is the worst bar of the day, usually five minutes. It shows how bad things get at the edge of a market. "
            "It is not the fall of a portfolio, which is far smaller.",
        ),
        "log-loss": (
            "Price fall and log loss",
            "The pages show falls in price. The model works in log losses, as the paper does, and so do its "
            "parameters, the exports and the API. The two are close when small: a fall of 9.5% is a log loss of 0.10, "
            "and a price cut in half is one of 0.69.",
        ),
        "risks": (
            "Endopathic and exopathic risk",
            "The model supposes that two hidden sources each produce a fall every day, and that we see the larger. "
            "They are named by their role. Endopathic (internal) risk is the one in charge in ordinary times: quick to "
            "stir and quick to fade. Exopathic (external) risk sleeps in calm, builds slowly, and takes over in a long "
            "crisis, as it did in the S&P 500 in 2008 and 2020. The model sees only prices, never news. So a name says "
            "how a risk behaves, and is no proof of what caused a fall.",
        ),
        "alpha": (
            "Tail index α: lower is riskier",
            "Each risk has a tail index, which says how quickly very large losses become rare. At 10 they all but "
            "never happen; at 3 they are a real danger; at 1 or less, not even their average is finite. Both indices "
            "fall after a bad day and climb back in calm. They compare days within one analysis, not two analyses.",
        ),
        "sigma": (
            "Scale σ and floor μ",
            "σ sets the size of an ordinary day's worst fall, and moves with volatility. μ is a fixed floor under the "
            "model's Q. A day on which everything rises may come in below it, which the steady estimator allows for.",
        ),
    },
    "The monitor": {
        "status": (
            "Calm, elevated and stressed",
            "The next day's 99% forecast is set against all earlier ones of this analysis. The outlook is stressed "
            "when it is among their highest 5%, elevated among the highest 20%, and otherwise calm.",
        ),
        "breadth": (
            "Breadth",
            "The share of names that fell further on the day than they do on 95 days in 100, each judged by its own "
            "past year. About 5% is ordinary. The briefing says that part of the market fell with the worst name from "
            "12%, and that the market did from 30%.",
        ),
        "chart": (
            "The chart",
            "From the top: the two tail indices, the exopathic share, σ, Q under the 99% forecast made the evening "
            "before, and breadth. Buttons add the 95% bands, events and an outside series. Hover for a day's values "
            "and the ticker behind Q. Drag to zoom, and double-click to zoom out. The camera at the top right of any "
            "chart saves it as a picture.",
        ),
        "as-of": (
            "As of an earlier day",
            "Click a day on the chart, or choose it beside the briefing, to see the monitor as it would have stood at "
            "that day's close. The model is fitted again to the days up to then, so its call may differ from the one "
            "that today's chart shows for that day. Choose hindsight to keep today's parameters.",
        ),
        "dominant": (
            "The dominant risk, and “unclear”",
            "The one with the lower α. The two indices are only estimates, so a risk is named when the model is at "
            "least 90% sure, and the call is otherwise unclear. Unclear is no fault: it is usual while stress builds "
            "or fades. The background is faintly red where endopathic risk dominates, grey to blue where it is "
            "unclear, and blue where exopathic risk does; the rarer of the two is hatched.",
        ),
        "episode": (
            "Episodes",
            "An episode is a spell of exopathic risk. It begins once the chance that this dominates reaches 75%, or "
            "has been over a half for five days running. It ends once endopathic risk has surely been back for fifteen "
            "days, or has been the likelier for sixty, so a lull does not cut one crisis in two. Dominance is slow: it "
            "confirms a crisis more often than it warns of one. For early notice, read the status.",
        ),
        "share": (
            "Exopathic share of the tail",
            "If the next day brought a one-in-a-hundred loss, the chance that the exopathic source would be behind "
            "it. Dominance flips rarely, while this gauge moves every day, so it gives earlier notice.",
        ),
        "var": (
            "95% and 99% forecast",
            "The level that the next day's worst fall should stay under on 95, or 99, days in 100. Elsewhere it is "
            "called value at risk. A day that goes beyond it is a breach. The percentile sets it against this "
            "analysis's own history: the 90th is higher than nine earlier days in ten.",
        ),
        "shortfall": (
            "Expected shortfall",
            "The average worst fall on the days that do go beyond the level. It answers: if it is a bad day, how bad?",
        ),
        "calibrated": (
            "Calibrated and plain forecasts",
            "The plain forecast comes straight from the model, and can be wildly high after an extreme day. The "
            "calibrated one, which the monitor leads with, blends the model with how much all the names have been "
            "moving, and corrects the result by how past forecasts turned out. With ready maxima it has only Q to go "
            "on. The Backtest page says what each part adds.",
        ),
        "horizon": (
            "The next 5 and 20 days, and what-if",
            "The first is the largest single day's loss within the span, by the same forecast; it is not "
            "a sum of losses. The what-if shows how the outlook would stand after a loss that you choose.",
        ),
        "stale": (
            "Stale, or historical",
            "The data end some time ago, so “the next day” is the day after they end, not tomorrow. Add days to bring "
            "the analysis up to date. If it is a study of the past, mark it as historical on the overview: it is then "
            "never called stale, and is listed last.",
        ),
    },
    "Names and markets": {
        "watch-list": (
            "The watch list",
            "The five names likeliest to have the next day's worst fall. A name's chance comes from how much it has "
            "been moving and how often it has been the worst lately; the chances of all names add up to 100%. Among "
            "hundreds of names even the likeliest is seldom the one, so read the track record: how often the five held "
            "the worst name, beside what they claimed and beside simply listing the recent losers. It says who may "
            "move far, not which way the price will drift.",
        ),
        "set-q": (
            "Setting Q, and the worst days",
            "A name sets Q on a day when its fall is the worst of all. The worst days are the 5% with the highest Q. A "
            "name with a large mean fall on those days goes down with the others, even if it is seldom the worst "
            "itself.",
        ),
        "groups": (
            "Groups",
            "Sectors, or any grouping of yours. They come from a file that you upload on the Names page, else from a "
            "sector column in the prices, else from a ready list. A group drives the tail when its names set Q more "
            "often than their number would suggest.",
        ),
        "compare": (
            "Which moved first",
            "A spell of stress runs from a stressed day until the status is calm again, and counts once it has lasted "
            "five days. Spells of different analyses that overlap, or come within two weeks, are taken as one, and the "
            "Compare page says who entered it first. It names a leader only when one was first more often than luck "
            "would explain. Being first is no proof of cause.",
        ),
        "events": (
            "Your events and outside series",
            "Events that you enter are marked on every chart, and the backtest can be scored against them. An outside "
            "series, such as the VIX, can be drawn on the monitor and the Compare page. Both are shared by all "
            "analyses and all users, and neither changes a forecast.",
        ),
    },
    "Your data": {
        "files": (
            "What you can upload",
            "Prices, returns or ready maxima in CSV, text, Excel or Parquet, zipped or not, in one file or many. You "
            "need several daily series, or one or more intraday series, over at least 100 days; 1,000 or more is "
            "best. Use prices adjusted for splits and dividends. The preview says what was understood and lists "
            "every repair, and asks when a file can be read in two ways.",
        ),
        "suspects": (
            "Suspects and exclusions",
            "Because Q is a maximum, one wrong price becomes the whole day. Suspects are losses that look like "
            "splits, unit changes or bad ticks. They are only flagged: look at the price chart and decide. When you "
            "exclude one, that day's next-worst loss takes its place. You can put it back at any time.",
        ),
        "attribution": (
            "Which source produced a loss",
            "Once a day's loss is known, the model gives the chance that the exopathic source was behind it. The list "
            "of the largest maxima shows this. It is judged from the size of the loss and the two indices alone.",
        ),
        "survivorship": (
            "Survivorship",
            "Today's index members are the firms that survived. A history made from them leaves out the "
            "failures, so it understates past risk.",
        ),
        "current": (
            "Adding days and refitting",
            "New days run through the fit you have, so history does not change. Where new data disagree with stored "
            "days, the stored ones stand and the Data page lists the differences. Refit when you choose; you can "
            "compare the two fits and go back. Alerts look at added days only, and each appears once.",
        ),
    },
    "Trusting the fit": {
        "names": (
            "Naming the two risks",
            "The equations cannot tell which index is which. The steady estimator names them by role: the exopathic "
            "one is the slower, the safer in calm and the one that falls further in stress. Under the other estimators "
            "a rule decides afterwards. The paper calls endopathic the one whose daily push varies more; where that is "
            "too close to call, the automatic rule calls the slower-fading one exopathic. Either way the names are no "
            "proof of cause.",
        ),
        "steady": (
            "The steady estimator and its prior",
            "New analyses use it, because the paper's maximum likelihood often changes its mind when later days "
            "arrive. It lets the best days count only as “good”, and starts from a prior: a picture of how the two "
            "risks behave in other markets. The data then move it from there. Part of its steadiness is bought with "
            "that prior, so the Model page shows how far the data moved each parameter and which calls the prior alone "
            "would have made, and warns when the two conflict.",
        ),
        "one-source": (
            "When the split is not supported",
            "Some series are described just as well by one risk. The monitor then says so above the chart. The "
            "forecasts are still usable; which risk dominates is not.",
        ),
        "parameters": (
            "Parameters, intervals and half-lives",
            "Each path has a level, a memory, a reaction to losses, and a curvature that makes the reaction level "
            "off. The interval is the range that the data cannot rule out. A parameter at its bound has none. The "
            "penalised estimator leans gently towards ordinary values, which steadies a short sample.",
        ),
        "pit": (
            "QQ plot, PIT histogram and autocorrelation",
            "For each day, ask at which percentile of the model's forecast the loss fell: that is its PIT. If the "
            "model is right, all percentiles are equally common, so the histogram is flat. The QQ plot magnifies the "
            "largest surprises, and dots above the line mean the tail is understated. Autocorrelation outside the "
            "grey means that one day's surprise predicts another's. A p-value under 0.05 counts as a failed test.",
        ),
        "variants": (
            "AcAF, AcF and static Fréchet",
            "AcAF (autoregressive conditional accelerated Fréchet) is the model with two risks. AcF has one, and "
            "static Fréchet has one that never moves. Log-likelihood measures fit, higher being better; AIC and BIC "
            "charge for each parameter, lower being better.",
        ),
        "news": (
            "News impact and GARCH",
            "The news-impact chart shows how one day's loss moves the next day's α and σ. GARCH is the standard model "
            "of volatility; if σ follows it, the scale is doing its job.",
        ),
    },
    "The backtest": {
        "backtest": (
            "How it works",
            "The model is fitted on the early days only, forecasts the next, and is refitted as time moves on, never "
            "seeing the day that it forecasts. Its rivals include historical simulation, which uses past losses as "
            "they were, and filtered historical simulation, which rescales them to today's volatility and is hard "
            "to beat.",
        ),
        "tests": (
            "The tests",
            "Kupiec asks whether the number of breaches is right, Christoffersen whether they come in clusters, and "
            "the dynamic quantile test whether they could have been foreseen. The shortfall test asks whether they "
            "were as large as forecast. Quantile loss scores overall accuracy, and Diebold-Mariano says whether a "
            "difference in it is more than luck. Basel's green, yellow and red grade the number of breaches.",
        ),
        "crises": (
            "Did dominance mark the crises?",
            "Each episode, as it would have been called at the time, is set against dated events: the built-in ones, "
            "or yours. So is a plain rule that needs no model, volatility in its top 3%. The plain rule often does as "
            "well or better, and the page says so when it does.",
        ),
        "real-time": (
            "Real time, hindsight and drift",
            "The monitor's history uses a fit that has seen all the data. The real-time chart shows what you would "
            "have been told on the day, which is often less clear-cut. The drift chart shows each parameter at "
            "each refit; large jumps mean that the data pin it down poorly.",
        ),
    },
    "The lab": {
        "lab": (
            "What it is for",
            "The lab makes up data from known parameters, so you can see how often the fit finds the truth. Truth "
            "against estimate shows one such series. The Monte Carlo boxes hold the middle half of many estimates. "
            "The factor-model curves show the worst loss among ever more stocks nearing the model's distribution.",
        ),
        "paper": (
            "The paper",
            "Jingyu Ji, Deyuan Li and Zhengjun Zhang, Modeling and Decoupling Systemic Risk, arXiv:2107.10148.",
        ),
    },
}


def explained(term: str, anchor: str) -> Component:
    return html.A(term, href=f"{url('guide')}#{anchor}", title="What this means")


def guide() -> Component:
    contents = [html.A(section, href=f"#section-{number}") for number, section in enumerate(GUIDE)]
    sections = [
        html.Section(
            [
                html.H2(section, id=f"section-{number}"),
                *(
                    part
                    for anchor, (term, words) in entries.items()
                    for part in (html.H3(term, id=anchor), html.P(words))
                ),
            ],
            className="card prose",
        )
        for number, (section, entries) in enumerate(GUIDE.items())
    ]
    index = html.Nav(contents, **attributes(aria_label="Contents"))
    return html.Div([index, html.Div(sections, className="stack")], className="guide")
