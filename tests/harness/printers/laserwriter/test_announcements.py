from inkproof.harness.printers.laserwriter.announcements import AnnouncementReader


def read(*pieces):
    reader = AnnouncementReader()
    found = [each for piece in pieces for each in reader.feed(piece)]
    output = b"".join(each for each in found if isinstance(each, bytes)) + reader.held
    return output, [each for each in found if isinstance(each, list)]


def test_announcements_are_lifted_out_wherever_the_pipe_cuts_them():
    data = b"a\0b\0\0inkproof page 1 2 \n\0ink\n\0inkproof error undefined a b \nc\0"
    expected = b"a\0b\0\0ink\nc\0", [["page", "1", "2"], ["error", "undefined", "a b"]]
    for cut in range(len(data)):
        assert read(data[:cut], data[cut:]) == expected


def test_an_announcement_that_never_ends_is_not_held():
    data = b"\0inkproof " + b"x" * 5000
    assert AnnouncementReader().feed(data) == [data]
