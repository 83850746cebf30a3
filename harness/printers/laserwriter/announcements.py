"""Parts what printer.ps announces from the job's own output, as both come down one pipe."""

_MARK = b"\0inkproof "
_LONGEST = 4096


class AnnouncementReader:
    """Gives the job's output as bytes, and each announcement as its words."""

    def __init__(self) -> None:
        self.held = b""
        """What may yet turn out to be an announcement."""

    def feed(self, data: bytes) -> list[bytes | list[str]]:
        found: list[bytes | list[str]] = []
        output, *marked = (self.held + data).split(_MARK)
        self.held = b""
        for piece in marked:
            found.append(self.held + output)
            line, ended, output = piece.partition(b"\n")
            self.held = b"" if ended else _MARK + line
            if ended:
                found.append(line[:_LONGEST].decode("latin-1").strip().split(" ", 2))
        _, zero, tail = output.rpartition(b"\0")
        if zero and _MARK.startswith(zero + tail):
            self.held, output = zero + tail, output.removesuffix(zero + tail)
        elif len(self.held) > _LONGEST:
            self.held, output = b"", self.held
        return [each for each in (*found, output) if each]
