"""What transcribers add to a text and nobody says: noise tags and prosody marks."""

import re

_CHINESE_EVENTS = (
    "[噪杂雜静靜][音声聲]|[大苦微]?笑[声聲]?|[哭掌铃鈴风風人][声聲]|咳嗽?[声聲]?|呼吸[声聲]?|(?:背景)?音[乐樂][声聲]?|背景音"
    "|鼓掌|[叹嘆歎吸喘][气氣]|[喷噴]嚏|清嗓子?|停[顿頓]|沉默|[听聽]不清楚?|不清楚|[无無]法[识識辨][别別认認]"
)
_TAMIL_EVENTS = "சிரிப்பு|இரைச்சல்|சத்தம்|இசை|இருமல்|கைதட்டல்|மௌனம்"
_ENGLISH_EVENTS = "noise|laugh(?:s|ter)?|coughs?|breath|music|applause|silence|pause|inaudible"
_EVENT = f"(?:{_CHINESE_EVENTS}|{_TAMIL_EVENTS}|{_ENGLISH_EVENTS})"
_TAG = re.compile(
    rf"[\[<{{(（【［〔] ?{_EVENT} ?[\]>}})）】］〕]"
    r"|[\[<{]/?[a-z_][a-z0-9_ /:-]{0,30}[\]>}]"  # As <UNK> and [vocalized-noise], whatever their names.
    r"|\[[*+]\]|\+\+[a-z]+\+\+"
    r"|(?<!\S)(?-i:sil|spn?|SIL)(?!\S)",
    re.IGNORECASE,
)
_PROSODY = re.compile(r"(?<=.)[#＃]([0-4０-４])(?!\d|\.\d)")
_FIRST_PAUSE_LEVEL = 3  # The marks below it end a word or a group of words, without a pause.


def strip_marks(text: str, *, keep_places: bool = False) -> str:
    """The text with a comma for each mark that stands for a pause, and a space for any other.

    With `keep_places`, no character moves.
    """

    def replacement(mark: re.Match[str], is_pause: bool) -> str:
        written = ", " if is_pause else " "
        return written.ljust(len(mark[0]))[: len(mark[0])] if keep_places else written

    if not keep_places:
        text = " ".join(text.split())
    text = _TAG.sub(lambda mark: replacement(mark, is_pause=True), text)
    if text.endswith("$") and not re.search(r"\d ?[%$]|\$ ?\d", text):  # AISHELL-3 ends every sentence so.
        text = re.sub("[%$]", lambda mark: replacement(mark, mark[0] == "$"), text)
    return _PROSODY.sub(lambda mark: replacement(mark, int(mark[1]) >= _FIRST_PAUSE_LEVEL), text)
