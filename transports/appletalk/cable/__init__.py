"""Frames on LocalTalk and EtherTalk, without the I/O."""
