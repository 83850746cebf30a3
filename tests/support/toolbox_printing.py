"""The test double's Printing Manager. It holds its caller to Apple's order of calls."""

import struct

# Name, arguments, result, the states in which it may be called, and the state that it leaves.
ROUTINES = {
    0xC8000000: ("PrOpen", "", "", {"closed"}, "open"),
    0xD0000000: ("PrClose", "", "", {"open"}, "closed"),
    0x20040480: ("PrintDefault", "I", "", {"open"}, None),
    0x52040498: ("PrValidate", "I", "?x", {"open"}, None),
    0x2A040484: ("PrStlDialog", "I", "?x", {"open"}, None),
    0x32040488: ("PrJobDialog", "I", "?x", {"open"}, None),
    0x5804089C: ("PrJobMerge", "II", "", {"open"}, None),
    0x04000C00: ("PrOpenDoc", "III", "I", {"open"}, "document"),
    0x10000808: ("PrOpenPage", "II", "", {"document"}, "page"),
    0x1800040C: ("PrClosePage", "I", "", {"page"}, "document"),
    0x08000484: ("PrCloseDoc", "I", "", {"document"}, "open"),
    0x60051480: ("PrPicFile", "IIIII", "", {"open"}, None),
    0xBA000000: ("PrError", "", "h", {"open", "document", "page"}, None),
    0xC0000200: ("PrSetError", "h", "", {"open", "document", "page"}, None),
}
STILL_DUE = {"PrError", "PrSetError", "PrClosePage", "PrCloseDoc", "PrClose"}
PORT, VERSION, RECORD_SIZE = 0x5A5A0, 3, 120
FIRST_PAGE, DOC_LOOP, JOB, STYLE_CHOICE, JOB_CHOICE = 62, 68, slice(62, 82), 30, 69
RESOLUTION, PAPER, DEVICE, PAPER_SIZE = 4, 16, 24, 26
IMAGEWRITER, LASERWRITER, IMAGEWRITER_LQ = 1, 3, 5
BEST, PORTRAIT, TALL_ADJUSTED = 1, 2, 4
A4 = 1400, 990


class PrintingManager:
    """`printer` is given each job's pages, and may return an error.

    `failures` maps (job number, routine) to the error that the routine is to set.
    """

    DRIVER_FILE = 96

    def __init__(self, toolbox, printer):
        self._toolbox, self._printer = toolbox, printer or (lambda pages: 0)
        self.state, self.failures, self.cancels, self.doc_loop = "closed", {}, set(), 0
        self.printed, self.records = [], []
        self.device, self.takes_any_paper, self.knows_printer = LASERWRITER, True, True
        self._error, self._job, self._pages, self._valid = 0, 0, None, set()
        self._reopening = False

    def dispatch(self, selector):
        assert selector in ROUTINES, f"the unknown selector {selector:#x}"
        name, arguments, result, states, leaves = ROUTINES[selector]
        assert selector >> 8 & 0xFF == struct.calcsize(f">{arguments}")
        assert self.state in states, f"{name} while the driver is {self.state}"
        assert not self._error or name in STILL_DUE, f"{name} after an error"
        if self.state != "closed":
            assert self._toolbox.current_file == self.DRIVER_FILE, "the driver's file is lost"
        self._job += name == "PrOpen" and not self._reopening
        self._reopening &= name != "PrOpen"
        self._fail_if_due(name)
        self._toolbox.call(name, getattr(self, name), arguments, result)
        self.state = leaves or self.state

    def draw(self, picture, box):
        assert self.state == "page"
        assert not self._error, "drawing after an error"
        self._pages[-1].append((picture, box))
        self._fail_if_due("DrawPicture")

    def package(self, message, caller, name, zone, printers, _):
        """As LaserWriter 8's: it learns the printer, and crashes if it looks for its buttons."""
        mem = self._toolbox.mem
        assert (message, caller, name) == (14, 1, 0)
        assert mem.r8(zone) != len("*")
        rows, columns = struct.unpack_from(">hh", self._toolbox.contents(printers), 76)
        assert (rows, columns >= 3) == (0, True)
        self.knows_printer = self._reopening = True

    def _fail_if_due(self, name):
        self._error = self.failures.get((self._job, name), self._error)

    def _record(self, handle):
        assert self._toolbox.sizes[handle] == RECORD_SIZE
        return bytearray(self._toolbox.contents(handle))

    def _change(self, handle, at, data):
        self._record(handle)
        self._toolbox.mem.w_block(self._toolbox.mem.r32(handle) + at, bytes(data))

    def _send(self):
        pages, self._pages = self._pages, None
        if not self._error:
            self.printed.append(pages)
            self._error = self._printer(pages) or 0

    def PrOpen(self):
        self._file_before, self._toolbox.current_file = self._toolbox.current_file, self.DRIVER_FILE
        self._valid.clear()

    def PrClose(self):
        assert self._error or self._pages is None, "a spooled job was left unprinted"
        self._toolbox.current_file, self._error, self._pages = self._file_before, 0, None

    def PrError(self):
        return self._error

    def PrSetError(self, error):
        self._error = error

    def PrintDefault(self, handle):
        """As on a System from outside America, and at the ImageWriter's Faster quality."""
        self._change(handle, 0, VERSION.to_bytes(2).ljust(RECORD_SIZE, b"\0"))
        self._change(handle, DEVICE, struct.pack(">BBHH", self.device, PORTRAIT, *A4))

    def PrValidate(self, handle):
        """As some drivers do, it puts the job's settings back to their defaults."""
        assert self._record(handle)[:2] == VERSION.to_bytes(2)
        self._change(handle, JOB.start, bytes(JOB.stop - JOB.start))
        flags, *size = struct.unpack_from(">BHH", self._record(handle), DEVICE + 1)
        height, width = size if self.takes_any_paper else A4
        across = 72 if self.device == LASERWRITER or flags & TALL_ADJUSTED else 80
        self._change(handle, RESOLUTION, struct.pack(">hh", 72, across))
        paper = -36, -18, height * 72 // 120 - 36, width * across // 120 - 18
        self._change(handle, PAPER, struct.pack(">4h", *paper))
        self._valid.add(handle)
        return True

    def PrStlDialog(self, handle):
        self._change(handle, STYLE_CHOICE, b"S")
        return "PrStlDialog" not in self.cancels

    def PrJobDialog(self, handle):
        self._change(handle, JOB_CHOICE, b"J")
        return "PrJobDialog" not in self.cancels

    def PrJobMerge(self, source, destination):
        assert source != destination
        self._change(destination, JOB.start, self._record(source)[JOB])

    def PrOpenDoc(self, handle, port, buffer):
        assert (port, buffer) == (0, 0)
        assert handle in self._valid
        assert struct.unpack_from(">hh", self._record(handle), FIRST_PAGE) == (1, 9999)
        self._change(handle, DOC_LOOP, [self.doc_loop])
        self.records.append(self._record(handle))
        self._pages = []
        self._error = self._error or (0 if self.knows_printer else -39)
        return PORT

    def PrOpenPage(self, port, frame):
        assert (port, frame) == (PORT, 0)
        self._pages.append([])

    def PrClosePage(self, port):
        assert port == PORT

    def PrCloseDoc(self, port):
        assert port == PORT
        if self.doc_loop != 1:
            self._send()

    def PrPicFile(self, handle, port, buffer, device_buffer, status):
        assert self._record(handle)[DOC_LOOP] == 1
        assert (port, buffer, device_buffer) == (0, 0, 0)
        assert self._toolbox.is_variable(status, 26)
        self._toolbox.mem.w_block(status, b"\xff" * 26)
        self._send()
