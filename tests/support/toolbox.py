"""A 68000 that runs the real guest code, with the Toolbox's traps served and checked in Python.

It is strict where a Macintosh would only crash later: it checks every argument, the order of the
calls and the stack's balance, refuses odd addresses, and spoils the registers that a trap may.
Its numbers are written out here, so that they check those in guest.s.
"""

import struct

import machine68k
from machine68k import Register
from macresources import parse_file

from support.toolbox_files import FileManager
from support.toolbox_printing import PrintingManager

A5, STACK, CODE, HEAP = 0x8000, 0x7000, 0x9000, 0x10000
APPLICATION_FILE, QUICKDRAW_GLOBALS = 2, 206
MINIVMAC_VARIABLES, MINIVMAC_CALL = 0x1000, 0x1100
MODAL_DIALOG, SYS_ERROR, PACKAGE = 0xA991, 0xA9C9, 0xABFF
ORIGINALS = {MODAL_DIALOG: 0x1200, SYS_ERROR: 0x1210}  # where the ROM's own routines are
DIALOG, ALERT_TEXTS, BOMB_ID, BOMB_DRAWING = 0x1300, 0xAA0, 0xAF0, 0x334
STARTUP = [
    "MaxApplZone", "MoreMasters", "InitGraf", "InitFonts", "InitWindows", "InitMenus", "TEInit",
    "InitDialogs", "InitCursor",
]  # fmt: skip
# A stack trap's name, its arguments from first to last, and its result.
STACK_TRAPS = {
    0xA86E: ("InitGraf", "I", ""),
    0xA8FE: ("InitFonts", "", ""),
    0xA912: ("InitWindows", "", ""),
    0xA930: ("InitMenus", "", ""),
    0xA9CC: ("TEInit", "", ""),
    0xA97B: ("InitDialogs", "I", ""),
    0xA850: ("InitCursor", "", ""),
    0xA81F: ("Get1Resource", "Ih", "I"),
    0xA994: ("CurResFile", "", "h"),
    0xA998: ("UseResFile", "h", ""),
    0xA9A3: ("ReleaseResource", "I", ""),
    0xA8F6: ("DrawPicture", "II", ""),
    0xA895: ("ShutDown", "h", ""),
    0xA9F4: ("ExitToShell", "", ""),
    0xA924: ("FrontWindow", "", "I"),
    MODAL_DIALOG: ("ModalDialog", "", ""),
    SYS_ERROR: ("SysError", "", ""),
    PACKAGE: ("Package", "", ""),
}
REGISTER_TRAPS = {
    0xA063: "MaxApplZone",
    0xA036: "MoreMasters",
    0xA322: "NewHandleClear",
    0xA029: "HLock",
    0xA746: "GetToolTrapAddress",
    0xA647: "SetToolTrapAddress",
}
SCRATCH = Register.D0, Register.D1, Register.D2, Register.A0, Register.A1


class Toolbox:
    """`folder` maps names to the data of the files beside the application."""

    rom85 = 0x7FFF  # a Macintosh Plus, with no Color QuickDraw

    def __init__(self, resource_fork, folder=None, printer=None):
        self.resources = {(r.type, r.id): bytes(r.data) for r in parse_file(resource_fork)}
        self.files = FileManager(self, folder or {})
        self.printing = PrintingManager(self, printer)
        self.calls, self.ending, self.current_file = [], None, APPLICATION_FILE
        self.handles_left, self.has_printing, self.sony_variables = 99, True, 0
        self.loaded, self.sizes, self.locked, self.minivmac_call = {}, {}, set(), None
        self.patches, self._free = dict(ORIGINALS), HEAP

    def run(self):
        machine = machine68k.Machine(machine68k.CPUType.M68000, 4096)
        try:
            self.mem, self.cpu, self._odd = machine.mem, machine.cpu, []
            end = machine.create_execute_end("the application has ended")
            self._stop = lambda: machine.abort_execute(end)
            for _ in range(4096):
                machine.traps.alloc(self._trap)
            self._load()
            machine.execute(20_000_000)
            assert self.ending, "the application neither quit nor shut down"
            if self.ending in ("dialog", "bomb"):
                return self
            assert not self._odd, f"a word at the odd address {self._odd[0]:#x}"
            assert self.cpu.r_sp() == STACK, "the stack is not as it was found"
            assert self.calls[: len(STARTUP)] == STARTUP
            assert self.mem.r_block(A5 - 256, 256) == b"\xa5" * 256, "QuickDraw's globals changed"
            assert self.mem.r_block(A5 - 2048, 1024) == b"\xa5" * 1024, "variables out of bounds"
            assert not self.files.open_files
            assert self.printing.state == "closed"
            if block := self.mem.r32(MINIVMAC_CALL):
                self.minivmac_call = struct.unpack(">4H", self.mem.r_block(block, 8))
        finally:
            machine.cleanup()
        return self

    def _load(self):
        mem = self.mem
        above, below, length, offset, entry, *jump = struct.unpack(
            ">4I4H", self.resources[b"CODE", 0]
        )
        assert (above, below, length, offset, jump) == (40, 1024, 8, 32, [0x3F3C, 1, 0xA9F0])
        mem.w_block(CODE, self.resources[b"CODE", 1])
        mem.w_block(A5 - 2048, b"\xa5" * 2048)  # a Macintosh does not clear the variables
        mem.w16(0x28E, self.rom85)
        mem.w16(0x900, APPLICATION_FILE)
        mem.w32(0x134, self.sony_variables)
        mem.w_block(MINIVMAC_VARIABLES + 16, struct.pack(">II2xH", 0x841339E2, MINIVMAC_CALL, 1))
        for trap, address in ORIGINALS.items():
            mem.w16(address, trap)
        mem.w_block(8, ORIGINALS[SYS_ERROR].to_bytes(4) * 5)
        mem.w_block(0, struct.pack(">II", STACK, CODE + 4 + entry))
        self.cpu.pulse_reset()
        self.cpu.w_reg(Register.A5, A5)
        mem.set_trace_func(self._watch)
        mem.set_trace_mode(True)

    def _watch(self, _mode, width, address, _value):
        if width and address % 2:
            self._odd.append(address)

    def _trap(self, opcode, _address):
        d0, a0 = self.cpu.r_reg(Register.D0), self.cpu.r_reg(Register.A0)
        for register in SCRATCH:
            self.cpu.w_reg(register, 0xDEADBEEF)
        if opcode == 0xA8FD:
            assert self.has_printing
            self.printing.dispatch(*self._pop("I"))
        elif opcode in STACK_TRAPS:
            name, arguments, result = STACK_TRAPS[opcode]
            self.call(name, getattr(self, name, lambda: None), arguments, result)
        elif opcode == 0xA025:  # GetHandleSize
            self.cpu.w_reg(Register.D0, self.sizes[a0])
        elif opcode in REGISTER_TRAPS:
            self.calls.append(name := REGISTER_TRAPS[opcode])
            if hasattr(self, name):
                self.cpu.w_reg(Register.A0, getattr(self, name)(d0, a0))
        else:
            self.cpu.w_reg(Register.D0, self.files.dispatch(opcode, a0) % 2**32)
            self.cpu.w_reg(Register.A0, a0)

    def call(self, name, routine, arguments, result):
        self.calls.append(name)
        answer = routine(*self._pop(arguments))
        if result:
            size = struct.calcsize(result)
            assert self.mem.r_block(self.cpu.r_sp(), size) == bytes(size), f"no room for {name}"
            self.mem.w_block(self.cpu.r_sp(), struct.pack(f">{result}", answer))

    def _pop(self, layout):
        layout, top = f">{layout[::-1]}", self.cpu.r_sp()
        size = struct.calcsize(layout)
        assert top + size <= STACK, "more was taken from the stack than was put on it"
        self.cpu.w_sp(top + size)
        return struct.unpack(layout, self.mem.r_block(top, size))[::-1] if size else ()

    def new_handle(self, data):
        handle = self._free
        self._free += 4 + len(data) + len(data) % 2
        self.mem.w32(handle, handle + 4)
        self.mem.w_block(handle + 4, data)
        self.sizes[handle] = len(data)
        return handle

    def contents(self, handle):
        return bytes(self.mem.r_block(self.mem.r32(handle), self.sizes[handle]))

    def is_variable(self, address, size):
        return A5 - 1024 <= address <= A5 - QUICKDRAW_GLOBALS - size

    def InitGraf(self, address):
        assert address == A5 - 4

    def InitDialogs(self, resume):
        assert resume == 0

    def NewHandleClear(self, size, _):
        self.handles_left -= 1
        return self.new_handle(bytes(size)) if self.handles_left >= 0 else 0

    def HLock(self, _, handle):
        assert handle in self.sizes
        self.locked.add(handle)
        return handle

    def GetToolTrapAddress(self, trap, _):
        if trap & 0xFFFF in self.patches:
            return self.patches[trap & 0xFFFF]
        assert trap & 0xFFFF in (0xA8FD, 0xA89F)
        return 0x400100 if trap & 0xFFFF == 0xA8FD and self.has_printing else 0x400000

    def SetToolTrapAddress(self, trap, address):
        assert trap & 0xFFFF in self.patches
        self.patches[trap & 0xFFFF] = address
        return address

    def _enter(self, address):
        """As a driver's call would, with an A5 of its own. The ROM's routine never returns."""
        self.cpu.w_reg(Register.A5, 0)
        self.cpu.w_sp(self.cpu.r_sp() - 4)
        self.mem.w32(self.cpu.r_sp(), ORIGINALS[SYS_ERROR])
        self.cpu.w_pc(address)

    def alert(self, text, *parameters):
        """With a button, an icon, and a text in which ^0 stands for the first parameter."""
        items = [(4, 0, b"Try"), (0xA0, 0, b"\0\1"), (0x88, self.new_handle(text), b"old")]
        listed = (len(items) - 1).to_bytes(2) + b"".join(
            struct.pack(">I8xBB", handle, kind, len(data)) + data + bytes(len(data) % 2)
            for kind, handle, data in items
        )
        self.mem.w16(DIALOG + 108, 2)
        self.mem.w32(DIALOG + 156, self.new_handle(listed))
        for number, parameter in enumerate(parameters):
            handle = self.new_handle(bytes([len(parameter)]) + parameter)
            self.mem.w32(ALERT_TEXTS + 4 * number, handle)
        self._enter(self.patches[MODAL_DIALOG])

    def bomb(self, number, by_trap):
        """The ROM does not go through the trap for its own errors."""
        self.cpu.w_reg(Register.D0, number if by_trap else 0)
        self.mem.w16(BOMB_ID, 0 if by_trap else number)
        self._enter(self.patches[SYS_ERROR] if by_trap else self.mem.r32(BOMB_DRAWING))

    def FrontWindow(self):
        return DIALOG

    def ModalDialog(self):
        self.ending = "dialog"
        self._stop()

    def SysError(self):
        self.ending = "bomb"
        self._stop()

    def Package(self):
        """The driver's part of the Chooser. Its code is this trap and a return."""
        (back,) = self._pop("I")
        self.printing.package(*self._pop("hhIIII"))
        self.cpu.w_sp(self.cpu.r_sp() - 4)
        self.mem.w32(self.cpu.r_sp(), back)

    def CurResFile(self):
        return self.current_file

    def UseResFile(self, file):
        assert file in (APPLICATION_FILE, self.printing.DRIVER_FILE)
        self.current_file = file

    def Get1Resource(self, kind, number):
        if (kind.to_bytes(4), number) == (b"PACK", -4096):
            assert self.current_file == self.printing.DRIVER_FILE
            return self.new_handle(struct.pack(">HH", PACKAGE, 0x4E75))
        assert self.current_file == APPLICATION_FILE, "it would look in the driver's file"
        key = kind.to_bytes(4), number
        if key not in self.resources:
            return 0
        handle = self.new_handle(self.resources[key])
        self.loaded[handle] = key
        return handle

    def ReleaseResource(self, handle):
        del self.loaded[handle], self.sizes[handle]

    def DrawPicture(self, handle, rectangle):
        assert self.loaded[handle][0] == b"PICT"
        assert any(h < rectangle < h + 4 + self.sizes[h] for h in self.locked), "it could move"
        top, left, bottom, right = struct.unpack(">4h", self.mem.r_block(rectangle, 8))
        self.printing.draw(self.contents(handle), (left, top, right, bottom))

    def ShutDown(self, selector):
        assert selector == 1
        self.ending = "shut down"
        self._stop()

    def ExitToShell(self):
        self.ending = "quit"
        self._stop()
