"""Tags that programs put before or after the audio of any format."""

from typing import IO

_ID3V1_BYTES, _APE_FOOTER_BYTES = 128, 32


def leading(data: bytes) -> int:
    """Return the size of the ID3v2 tag that these bytes begin with, or 0."""
    if len(data) < 10 or data[:3] != b"ID3" or data[3] > 4 or max(data[6:10]) > 0x7F:
        return 0
    size = sum(byte << 7 * place for place, byte in enumerate(data[9:5:-1]))
    return size + (20 if data[5] & 0x10 else 10)


def end_of_audio(file: IO[bytes]) -> int:
    """Return the file's size, less any ID3v1, Lyrics3 and APE tags at its end."""
    end = file.seek(0, 2)
    while True:
        file.seek(max(end - _ID3V1_BYTES, 0))
        tail = file.read(min(end, _ID3V1_BYTES))
        footer = tail[-_APE_FOOTER_BYTES:]
        if len(tail) == _ID3V1_BYTES and tail.startswith(b"TAG"):
            size = _ID3V1_BYTES
        elif tail.endswith(b"LYRICS200") and tail[-15:-9].isdigit():
            size = int(tail[-15:-9]) + 15
        elif len(footer) == _APE_FOOTER_BYTES and footer.startswith(b"APETAGEX"):
            size = int.from_bytes(footer[12:16], "little") + _APE_FOOTER_BYTES * (footer[23] >> 7)
        else:
            return end
        if not 0 < size <= end:
            return end
        end -= size
