"""A state's two-letter code, from any usual spelling."""

import re
from functools import cache

# Each code, its name, and its customary abbreviations.
_STATES = """
AL Alabama, Ala|AK Alaska, Alas|AZ Arizona, Ariz|AR Arkansas, Ark|CA California, Calif, Cal|CO Colorado, Colo
CT Connecticut, Conn|DE Delaware, Del|DC District of Columbia, Washington DC, Dist of Columbia|FL Florida, Fla
GA Georgia|HI Hawaii|ID Idaho, Ida|IL Illinois, Ill|IN Indiana, Ind|IA Iowa|KS Kansas, Kan, Kans|KY Kentucky
LA Louisiana|ME Maine|MD Maryland|MA Massachusetts, Mass|MI Michigan, Mich|MN Minnesota, Minn|MS Mississippi, Miss
MO Missouri|MT Montana, Mont|NE Nebraska, Neb, Nebr|NV Nevada, Nev|NH New Hampshire|NJ New Jersey|NM New Mexico, N Mex
NY New York|NC North Carolina|ND North Dakota, N Dak|OH Ohio|OK Oklahoma, Okla|OR Oregon, Ore, Oreg
PA Pennsylvania, Penn, Penna|RI Rhode Island|SC South Carolina|SD South Dakota, S Dak|TN Tennessee, Tenn|TX Texas, Tex
UT Utah|VT Vermont|VA Virginia|WA Washington, Wash|WV West Virginia, W Va|WI Wisconsin, Wis, Wisc|WY Wyoming, Wyo
AS American Samoa|GU Guam|MP Northern Mariana Islands|PR Puerto Rico|VI Virgin Islands, US Virgin Islands
"""


def _letters(text: str) -> str:
    return re.sub("[^a-z]", "", text.lower())


@cache
def _codes() -> dict[str, str]:
    states = (entry.split(" ", 1) for entry in re.split(r"[|\n]", _STATES.strip()))
    return {
        _letters(spelling): code for code, names in states for spelling in (code, *names.split(","))
    }


def state_code(text: str) -> str | None:
    """None for what is no state. "Mass.", "N.Y.", "State of Iowa" and "Ohio (OH)" all have one."""
    bare = re.sub(r"^(the)?(state|commonwealth)of|^us(?=..$)", "", _letters(text))
    if code := _codes().get(bare):
        return code
    parts = {_codes().get(_letters(part)) for part in re.split(r"[-–(/]", text) if _letters(part)}
    return parts.pop() if len(parts) == 1 else None
