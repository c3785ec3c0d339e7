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


def operations(sector="life", year=2023, amounts=(-420_000, 310_000), **style):
    title = {
        "pc": "STATEMENT OF INCOME",
        "health": "STATEMENT OF REVENUE AND EXPENSES (Continued)",
    }.get(sector, "SUMMARY OF OPERATIONS")
    sheet = Sheet(title, year, **style).numbered(2).head("Current Year", "Prior Year")
    sheet.line("37. Net income (Line 35)", 2_600_000, 2_100_000)
    caption = (
        "38. Change in net unrealized capital gains (losses) less|capital gains tax of $.....88,200"
    )
    sheet.line(caption, *amounts)
    return sheet.line("39. Change in net unrealized foreign exchange capital gain (loss)", 55, 66)


def five_year(year=2023, ages=range(5), filed=5, **style):
    sheet = Sheet("FIVE-YEAR HISTORICAL DATA", year, **style)
    sheet.say("$000 omitted for amounts of life insurance", 240).numbered(5, 64)
    sheet.head(*(year - age for age in ages))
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
        "operations": operations(sector, year, **style),
        "note": note9(year, style=style),
        "five_year": five_year(year, **style),
    } | changed
    return [
        part
        for page in pages.values()
        if page
        for part in (page if isinstance(page, list) else [page])
    ]
