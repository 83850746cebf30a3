"""The test double's File Manager: one folder, on a volume that keeps only what is flushed."""

import struct

ROUTINES = {
    0xA000: "Open",
    0xA001: "Close",
    0xA002: "Read",
    0xA003: "Write",
    0xA008: "Create",
    0xA012: "SetEOF",
    0xA013: "FlushVol",
}
END_OF_FILE, NOT_FOUND, LOCKED, DUPLICATE = -39, -43, -44, -48
READ, READ_AND_WRITE = 1, 3


class FileManager:
    def __init__(self, toolbox, folder):
        self._toolbox = toolbox
        self._cached = {name: bytearray(data) for name, data in folder.items()}
        self.on_disk, self.open_files, self.locked = dict(folder), {}, False
        self.on_flush = lambda: None

    def dispatch(self, opcode, block):
        assert opcode in ROUTINES, f"the unknown trap {opcode:#x}"
        toolbox = self._toolbox
        assert toolbox.is_variable(block, 80)
        toolbox.calls.append(ROUTINES[opcode])
        completion, name, volume, file, version, permission, misc, buffer, count, mode = (
            struct.unpack(">12xI2xIhhBBIII4xh", toolbox.mem.r_block(block, 46))
        )
        assert (completion, volume, version, misc, mode) == (0, 0, 0, 0, 0)
        name = self._name_at(name)
        match ROUTINES[opcode]:
            case "Create":
                return self._create(name)
            case "Open":
                return self._open(name, permission, block)
            case "FlushVol":
                assert name is None
                self.on_disk = {name: bytes(data) for name, data in self._cached.items()}
                self.on_flush()
            case "Close":
                del self.open_files[file]
            case "SetEOF":
                self._writable(file).clear()
            case "Write":
                self._writable(file).extend(toolbox.mem.r_block(buffer, count))
            case "Read":
                assert toolbox.is_variable(buffer, count)
                data = self._cached[self.open_files[file][0]][:count]
                toolbox.mem.w_block(buffer, bytes(data))
                return END_OF_FILE if len(data) < count else 0
        return 0

    def _name_at(self, address):
        mem = self._toolbox.mem
        return mem.r_block(address + 1, mem.r8(address)).decode("mac_roman") if address else None

    def _create(self, name):
        if self.locked:
            return LOCKED
        if name in self._cached:
            return DUPLICATE
        self._cached[name] = bytearray()
        return 0

    def _open(self, name, permission, block):
        assert permission in (READ, READ_AND_WRITE)
        if name not in self._cached:
            return NOT_FOUND
        if self.locked and permission != READ:
            return LOCKED
        file = max(self.open_files, default=2) + 94
        self.open_files[file] = name, permission
        self._toolbox.mem.w16(block + 24, file)
        return 0

    def _writable(self, file):
        name, permission = self.open_files[file]
        assert permission == READ_AND_WRITE
        return self._cached[name]
