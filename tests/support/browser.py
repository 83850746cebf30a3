"""A real browser engine: WebKitGTK, which Debian and Ubuntu both have as a package.

The system's Python has the bindings, so it runs this file, on a display of its own.
"""

import json
import os
import shutil
import subprocess
import sys

SYSTEM_PYTHON = "/usr/bin/python3"
_HAS_WEBKIT = "import gi; gi.require_version('WebKit2', '4.1')"


def is_installed():
    if not (shutil.which("Xvfb") and os.path.exists(SYSTEM_PYTHON)):
        return False
    return not subprocess.run([SYSTEM_PYTHON, "-c", _HAS_WEBKIT], capture_output=True).returncode


def browse(visits, home):
    """For each page, width and script, the value of that script's last expression."""
    server = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1400x1000x24"]
    with subprocess.Popen(server, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as display:
        try:
            environment = {
                "DISPLAY": f":{int(display.stdout.readline())}",
                "HOME": str(home),
                "NO_AT_BRIDGE": "1",
                "DBUS_SESSION_BUS_ADDRESS": "disabled:",
                "WEBKIT_DISABLE_COMPOSITING_MODE": "1",
            }
            asked = json.dumps([(page.as_uri(), width, script) for page, width, script in visits])
            done = subprocess.run(
                [SYSTEM_PYTHON, "-I", __file__, asked],
                env=environment,
                capture_output=True,
                text=True,
                timeout=300,
            )
        finally:
            display.terminate()
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def _visit(visits):
    import gi

    gi.require_version("Gtk", "3.0")
    gi.require_version("WebKit2", "4.1")
    from gi.repository import Gtk, WebKit2

    def wait_for(happened):
        while not happened:
            Gtk.main_iteration()
        return happened.pop()

    loaded, answers = [], []
    view = WebKit2.WebView.new_with_context(WebKit2.WebContext.new_ephemeral())
    view.connect("load-changed", lambda _, now: now == now.FINISHED and loaded.append(now))
    frame, window = Gtk.Fixed(), Gtk.OffscreenWindow()
    frame.add(view)
    window.add(frame)
    window.show_all()
    for page, width, script in visits:
        view.set_size_request(width, 800)
        window.check_resize()
        view.load_uri(page)
        wait_for(loaded)
        view.evaluate_javascript(script, -1, None, None, None, lambda _, one: answers.append(one))
        print(view.evaluate_javascript_finish(wait_for(answers)).to_json(0))


if __name__ == "__main__":
    _visit(json.loads(sys.argv[1]))
