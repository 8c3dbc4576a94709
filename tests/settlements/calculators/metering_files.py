"""Макет 80020 files made for the tests."""

import io
import zipfile


def periods(values, non_commercial=()):
    """A day of 24 hours or 48 half-hours."""
    step = 24 * 60 // len(values)

    def clock(index):
        return "{:02}{:02}".format(*divmod(index * step % (24 * 60), 60))

    return [
        f'<period start="{clock(index)}" end="{clock(index + 1)}">'
        f'<value status="{int(index in non_commercial)}">{value}</value></period>'
        for index, value in enumerate(values)
    ]


def point(code, periods, channel="01"):
    return (
        f'<measuringpoint code="{code}" name="Ввод № 1"><measuringchannel code="{channel}">'
        f"{''.join(periods)}</measuringchannel></measuringpoint>"
    )


def layout(body, day="20250701"):
    return (
        '<?xml version="1.0" encoding="windows-1251"?>\n<message class="80020" version="2">'
        f'<datetime><day>{day}</day></datetime><area timezone="1">{body}</area></message>'
    ).encode("cp1251")


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()
