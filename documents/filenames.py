"""Users' file names, made safe for headers, archives and other people's disks."""

import re
import unicodedata

MAX_BYTES = 200  # file systems allow 255, and a signature's name adds to its document's
_FORBIDDEN = re.compile(r'[<>:"/\\|?*]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def safe_filename(name: str) -> str:
    spaced = " ".join(unicodedata.normalize("NFC", name).split())
    visible = _FORBIDDEN.sub("_", "".join(filter(str.isprintable, spaced))).strip(". ") or "файл"
    stem, suffix = split_suffix(f"_{visible}" if _DEVICE.match(visible) else visible)
    return stem.encode()[: MAX_BYTES - len(suffix.encode())].decode(errors="ignore") + suffix


def split_suffix(name: str) -> tuple[str, str]:
    match = re.search(r"\.\w{1,8}$", name)
    return (name[: match.start()], match[0]) if match else (name, "")
