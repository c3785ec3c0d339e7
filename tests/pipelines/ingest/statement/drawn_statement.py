"""Draw annual statements with invented figures. A page is a list of marks, which a test may edit."""

import io
from dataclasses import dataclass, replace

from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

WIDTH, HEIGHT, SIZE = 612, 1008, 6
COMPANY = "Juniper Ridge Insurance Company"
CHARACTERS = ("Ordinary", "Capital", "Total")


@dataclass(frozen=True)
class Mark:
    x: float
    y: float
    text: str
    align: str = "left"


class Sheet:
    """`amounts_on` is the row of a wrapped caption that has the amounts: 0, -1 or "middle"."""

    def __init__(self, title="", year=2023, company=COMPANY, amounts_on=-1, leaders=True):
        self.marks, self.y, self.edges, self.pitch = [], 30, [], 0
        self.amounts_on, self.leaders, self.invisible = amounts_on, leaders, False
        if title:
            self.say(f"ANNUAL STATEMENT FOR THE YEAR {year} OF THE {company}", 150).say(title, 260)

    def say(self, text, x=30):
        self.marks.append(Mark(x, self.y, text))
        self.y += 9
        return self

    def columns(self, count, pitch):
        self.pitch, self.edges = pitch, [590 - pitch * column for column in reversed(range(count))]
        return self

    def head(self, *headings, span=1):
        for heading, edge in zip(headings, self.edges[span - 1 :: span], strict=True):
            self.marks.append(Mark(edge - span * self.pitch / 2, self.y, str(heading), "centre"))
        self.y += 9
        return self

    def numbered(self, count, pitch=72):
        return self.columns(count, pitch).head(*range(1, count + 1))

    def by_character(self, *periods):
        self.columns(3 * len(periods), 46).head(*periods, span=3)
        return self.head(*CHARACTERS * len(periods))

    def line(self, caption, *cells):
        rows = caption.split("|")
        ys = [self.y + 7 * index for index in range(len(rows))]
        y = sum(ys) / len(ys) if self.amounts_on == "middle" else ys[self.amounts_on]
        for at, (text, height) in enumerate(zip(rows, ys, strict=True)):
            self.marks.append(Mark(38 if at else 30, height, text))
        for cell, edge in zip(cells, self.edges, strict=False):
            text = printed(cell)
            if self.leaders:
                room = self.pitch - 5 - stringWidth(text, "Helvetica", SIZE)
                text = "." * int(room / stringWidth(".", "Helvetica", SIZE)) + text
            self.marks.append(Mark(edge - 2, y, text, "right"))
        self.y = ys[-1] + 9
        return self

    def misprint(self, old, new):
        """Change the first mark that ends with `old`."""
        at = next(at for at, mark in enumerate(self.marks) if mark.text.endswith(old))
        text = self.marks[at].text.removesuffix(old) + new
        self.marks[at] = replace(self.marks[at], text=text)
        return self


def printed(cell):
    if isinstance(cell, str):
        return cell
    return "" if not cell else f"{cell:,}" if cell > 0 else f"({-cell:,})"


def draw(sheets, bookmarks=(), turn=0, rotate=0, password=None):
    """`turn` draws the text on its side, and `rotate` tells the viewer to turn the page."""
    file = io.BytesIO()
    canvas = Canvas(file, (HEIGHT, HEIGHT), pageCompression=0, invariant=1, encrypt=password)
    for index, sheet in enumerate(sheets):
        canvas.setPageRotation(rotate)
        canvas.translate(HEIGHT / 2, HEIGHT / 2)
        canvas.rotate(turn)
        canvas.translate(-HEIGHT / 2, -HEIGHT / 2)
        canvas.rect(20, 20, WIDTH - 40, HEIGHT - 40)
        for mark in sheet.marks:
            width = stringWidth(mark.text, "Helvetica", SIZE)
            x = mark.x - width * {"left": 0, "centre": 0.5, "right": 1}[mark.align]
            text = canvas.beginText(x, HEIGHT - mark.y)
            text.setFont("Helvetica", SIZE)
            text.setTextRenderMode(3 if sheet.invisible else 0)
            text.textOut(mark.text)
            canvas.drawText(text)
        canvas.bookmarkPage(str(index))
        canvas.showPage()
    for title, index in bookmarks:
        canvas.addOutlineEntry(title, str(index))
    canvas.save()
    return file.getvalue()


def jurat(year=2023, code="04321"):
    sheet = Sheet().say("ANNUAL STATEMENT", 260).say(f"For the Year Ended December 31, {year}", 240)
    sheet.say("of the Condition and Affairs of the", 240).say(COMPANY, 240)
    sheet.say(
        f"NAIC Group Code....0987, 0986 NAIC Company Code.... {code} Employer's ID 12-3456789"
    )
    return sheet.say("State of Domicile or Port of Entry Ohio Country of Domicile US")


def assets(year=2023, title="ASSETS", company=COMPANY, numbered=True, **style):
    sheet = Sheet(title, year, company, **style).columns(4, 72)
    sheet.head("", "Current Year", "", "Prior Year")
    if numbered:
        sheet.numbered(4)
    sheet.head("Assets", "Nonadmitted Assets", "Net Admitted", "Net Admitted")
    sheet.line("1. Bonds (Schedule D)", 88_100_000, 0, 88_100_000, 80_000_000)
    sheet.line("5. Cash ($.....1,250,000), cash equivalents|and short-term", 2_000, 0, 2_000, 9)
    sheet.line("18.2 Net deferred tax asset", 5_200_000, 1_100_000, 4_100_000, 3_700_000)
    sheet.line("20. Electronic data processing equipment and|software", 64_000, 0, 64_000, 0)
    sheet.line("26. Total assets excluding Separate|Accounts (Lines 12 to 25)", 90, 10, 80, 70)
    sheet.line("28. Total (Lines 26 and 27)", 99_500_000, 1_100_000, 98_400_000, 91_000_000)
    return sheet.say("DETAILS OF WRITE-INS").line("2501. Net deferred tax asset, state", 7, 0, 7, 7)


def liabilities(sector="life", year=2023, **style):
    if sector == "health":
        sheet = Sheet("LIABILITIES, CAPITAL AND SURPLUS", year, **style).numbered(4)
        sheet.head("Covered", "Uncovered", "Total", "Total")
        sheet.line("1. Claims unpaid (less $.....0 reinsurance ceded)", 500, 40, 540, 480)
        sheet.line("10.2 Net deferred tax liability", 0, 0, 0, 0)
        caption = "33. Total capital and surplus (Lines 25 to 31 minus Line 32)"
        return sheet.line(caption, "XXX", "XXX", 31_000_000, 28_500_000)
    first, surplus = {
        "life": ("Aggregate reserve for life contracts", "38. Totals of Lines 29, 30 and 37"),
        "pc": ("Losses (Part 2A, Line 35, Column 8)", "35. Surplus as regards policyholders"),
        "unknown": ("Reserves", "38. Totals of Lines 29, 30 and 37"),
    }[sector]
    sheet = Sheet("LIABILITIES, SURPLUS AND OTHER FUNDS", year, **style).numbered(2)
    sheet.head("Current Year", "Prior Year").line(f"1. {first}", 60_000_000, 55_000_000)
    sheet.line("15.2 Net deferred tax liability", 0, 0)
    sheet.line("16. Unearned investment income", 4_000, 3_000)
    if sector != "pc":
        sheet.line("24. Miscellaneous liabilities:")
        sheet.line("24.01 Asset valuation reserve (AVR, Line 16, Col. 7)", 2_000_000, 1_500_000)
    sheet.line(surplus, 31_000_000, 28_500_000)
    return sheet.line("39. Totals of Lines 28 and 38", 98_400_000, 91_000_000)


# This year and last. With 50 and 40 million written, the combined ratios are 80 + 25 and 70 + 28.
UNDERWRITING = {
    "earned": (48_000_000, 36_000_000),
    "losses": (31_200_000, 21_650_000),
    "adjustment": (6_720_000, 3_550_000),
    "other": (12_640_000, 11_200_000),
    "write_ins": (-140_000, 0),
    "dividends": (480_000, 0),
}


def _added(*lines, less=(0, 0)):
    return [sum(line[age] for line in lines) - less[age] for age in (0, 1)]


def _underwriting(sheet, lines):
    deductions = _added(*(lines[name] for name in ("losses", "adjustment", "other", "write_ins")))
    gain, invested = _added(lines["earned"], less=deductions), (5_310_000, 4_270_000)
    sheet.say("UNDERWRITING INCOME", 150)
    sheet.line("1. Premiums earned (Part 1, Line 35, Column 4)", *lines["earned"])
    sheet.say("DEDUCTIONS:", 38)
    sheet.line("2. Losses incurred (Part 2, Line 35, Column 7)", *lines["losses"])
    sheet.line(
        "3. Loss adjustment expenses incurred (Part 3, Line 25, Column 1)", *lines["adjustment"]
    )
    sheet.line(
        "4. Other underwriting expenses incurred (Part 3, Line 25, Column 2)", *lines["other"]
    )
    sheet.line("5. Aggregate write-ins for underwriting deductions", *lines["write_ins"])
    sheet.line("6. Total underwriting deductions (Lines 2 through 5)", *deductions)
    sheet.line("7. Net income of protected cells", 0, 0)
    sheet.line("8. Net underwriting gain (loss) (Line 1 minus Line 6 plus Line 7)", *gain)
    sheet.line("11. Net investment gain (loss) (Lines 9 + 10)", *invested)
    taxes = "after capital gains tax and before all other|federal and foreign income taxes"
    sheet.line(
        f"16. Net income before dividends to policyholders, {taxes}", *_added(gain, invested)
    )
    sheet.line("17. Dividends to policyholders", *lines["dividends"])
    after = _added(gain, invested, less=lines["dividends"])
    sheet.line(f"18. Net income, after dividends to policyholders, {taxes}", *after)


def revenue(year=2023, revenues=(80_000_000, 75_000_000), claims=(76_300_000, 64_100_000), **style):
    """The health blank's page 4. Its usual combined ratios are 84 / 80 and 73.5 / 75."""
    sheet = Sheet("STATEMENT OF REVENUE AND EXPENSES", year, **style).columns(3, 72)
    sheet.head("Current Year", "", "Prior Year").numbered(3).head("Uncovered", "Total", "Total")
    risk, general = (1_250_000, 940_000), (7_700_000, 9_400_000)
    deductions = _added(claims, general)
    sheet.line("1. Member Months", "XXX", 214_000, 209_000)
    caption = "2. Net premium income (including $.....0 non-health premium income)"
    sheet.line(caption, "XXX", *_added(revenues, less=risk))
    sheet.line("5. Risk revenue", "XXX", *risk)
    sheet.line("8. Total revenues (Lines 2 to 7)", "XXX", *revenues).say("Hospital and Medical:")
    sheet.line("18. Total hospital and medical (Lines 16 minus 17)", 3_100_000, *claims)
    sheet.line("21. General administrative expenses", 0, *general)
    sheet.line("23. Total underwriting deductions (Lines 18 through 22)", 3_100_000, *deductions)
    caption = "24. Net underwriting gain or (loss) (Lines 8 minus 23)"
    return sheet.line(caption, "XXX", *_added(revenues, less=deductions))


def operations(sector="life", year=2023, amounts=(-420_000, 310_000), underwriting=None, **style):
    title = {
        "pc": "STATEMENT OF INCOME",
        "health": "STATEMENT OF REVENUE AND EXPENSES (Continued)",
    }.get(sector, "SUMMARY OF OPERATIONS")
    sheet = Sheet(title, year, **style).numbered(2).head("Current Year", "Prior Year")
    if sector == "pc":
        _underwriting(sheet, UNDERWRITING | (underwriting or {}))
    sheet.line("37. Net income (Line 35)", 2_600_000, 2_100_000)
    caption = (
        "38. Change in net unrealized capital gains (losses) less|capital gains tax of $.....88,200"
    )
    sheet.line(caption, *amounts)
    return sheet.line("39. Change in net unrealized foreign exchange capital gain (loss)", 55, 66)


def _premiums_written(sheet, net):
    """The P&C blank has the same captions for gross and for net premiums."""
    net, property_ = (*net, 37_000_000, 35_000_000, 31_000_000), 2_400_000
    for first, heading, totals in (
        (1, "Gross Premiums Written (Page 8, Part 1B, Cols. 1, 2 & 3)", [one + 9_000_000 for one in net]),
        (7, "Net Premiums Written (Page 8, Part 1B, Col. 6)", net),
    ):  # fmt: skip
        sheet.say(heading, 38)
        sheet.line(
            f"{first}. Liability lines (Lines 11, 16, 17, 18 & 19)",
            *(one - property_ for one in totals),
        )
        sheet.line(f"{first + 1}. Property lines (Lines 1, 2, 9, 12, 21 & 26)", *[property_] * 5)
        sheet.line(f"{first + 5}. Total (Line 35)", *totals)
    sheet.say("Statement of Income (Page 4)", 38)
    sheet.line("15. Total other income (Line 15)", 71_000, 62_000, 53_000, 44_000, 35_000)


def five_year(
    year=2023, ages=range(5), filed=5, sector="life", written=(50_000_000, 40_000_000), **style
):
    sheet = Sheet("FIVE-YEAR HISTORICAL DATA", year, **style)
    sheet.say("$000 omitted for amounts of life insurance", 240).numbered(5, 64)
    sheet.head(*(year - age for age in ages))
    if sector == "pc":
        _premiums_written(sheet, written)
    for caption, amounts in {
        "21. Total admitted assets (Page 2, Line 26)": (5, 4, 3, 2, 1),
        "30. Total adjusted capital": (33_000_000, 30_000_000, 27_000_000, 24_000_000, 21_000_000),
        "31. Authorized control level risk - based capital": (4_400, 4_300, 4_200, 4_100, 4_000),
    }.items():
        sheet.line(caption, *(amounts[age] if age < filed else 0 for age in ages))
    return sheet


# Ordinary and capital for this year, then for the last.
COMPONENTS = {
    "(a) Gross deferred tax assets": (7_000_000, 900_000, 6_000_000, 800_000),
    "(b) Statutory valuation allowance|adjustments": (0, 200_000, 0, 0),
    "(c) Adjusted gross deferred tax|assets (1a - 1b)": (7_000_000, 700_000, 6_000_000, 800_000),
    "(d) Deferred tax assets|nonadmitted": (1_100_000, 0, 900_000, 0),
    "(f) Deferred tax liabilities": (2_000_000, 500_000, 1_800_000, 400_000),
}
ADMISSION = {
    "(a) Federal Income Taxes Paid In|Prior Years Recoverable|Through Loss Carrybacks": (0, 150_000, 0, 0),
    "(b) Adjusted Gross Deferred Tax|Assets Expected To Be Realized|(Excluding The Amount From|"
    "2(a) Above) (The Lesser of|2(b)1 and 2(b)2 Below)": (3_950_000, 0, 3_700_000, 0),
    "1. Adjusted Gross Deferred Tax|Assets Expected to be Realized|Following the Balance Sheet Date": (
        3_950_000, 0, 3_800_000, 0,
    ),
    "2. Adjusted Gross Deferred Tax|Assets Allowed per Limitation|Threshold": (None, 4_025_400, None, 3_700_000),
    "(c) Adjusted Gross Deferred Tax|Assets (Excluding 2(a)) Offset by|Gross Deferred Tax Liabilities": (
        1_950_000, 550_000, 1_400_000, 800_000,
    ),
    "(d) Deferred Tax Assets Admitted|as the result of SSAP No. 101": (5_900_000, 700_000, 5_100_000, 800_000),
}  # fmt: skip


def table(sheet, lines, year=2023, blocks=(("this", "last", "change"),), unit=1):
    headings = {"this": f"12/31/{year}", "last": f"12/31/{year - 1}", "change": "Change"}
    for block in blocks:
        if block:
            sheet.by_character(*(headings[row] for row in block))
        for caption, amounts in lines.items():
            a, b, c, d = (round((amount or 0) / unit) for amount in amounts)
            pairs = {"this": (a, b), "last": (c, d), "change": (a - c, b - d)}
            cells = [
                ("XXX", "XXX", other) if amounts[0] is None else (one, other, one + other)
                for one, other in (pairs[row] for row in block or headings)
            ]
            sheet.line(caption, *(drawn for group in cells for drawn in group))
    return sheet


def notes(year=2023, **style):
    return Sheet("NOTES TO FINANCIAL STATEMENTS", year, **style)


def ratios(sheet, year=2023, surplus=(26_836_000, 24_800_000)):
    sheet.columns(2, 72).head(year, year - 1)
    sheet.line("(a) Ratio percentage used to determine recovery period", "656.818%", "611.6 %")
    return sheet.line("(b) Amount of adjusted capital and surplus used in|2(b)2 above", *surplus)


def later_sections(sheet):
    """Note 9C repeats captions of 9A, here with other amounts."""
    sheet.say("B. Deferred tax liabilities that are not recognized: none.")
    return sheet.columns(2, 72).head(2023, 2022).line("(a) Gross deferred tax assets", 11, 12)


def note9(year=2023, title="9. Income Taxes", style=None, **form):
    sheet = notes(year, **style or {}).say(title)
    table(sheet.say("(1) Components"), COMPONENTS, year, **form)
    table(sheet.say("(2) Admission Calculation Components"), ADMISSION, year, **form)
    unit = form.get("unit", 1)
    return later_sections(ratios(sheet, year, (26_836_000 // unit, 24_800_000 // unit)))


def statement(sector="life", year=2023, style=None, **changed):
    """The pages in their order. A keyword replaces one with a sheet, a list of them, or None."""
    style = style or {}
    pages = {
        "jurat": jurat(year),
        "assets": assets(year, **style),
        "liabilities": liabilities(sector, year, **style),
        "revenue": revenue(year, **style) if sector == "health" else None,
        "operations": operations(sector, year, **style),
        "note": note9(year, style=style),
        "five_year": five_year(year, sector=sector, **style),
    } | changed
    return [
        part
        for page in pages.values()
        if page
        for part in (page if isinstance(page, list) else [page])
    ]
