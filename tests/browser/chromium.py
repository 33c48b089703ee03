"""Drives headless Chromium through the DevTools protocol, over a pair of pipes."""

import base64
import json
import os
import select
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --disable-dev-shm-usage --hide-scrollbars
--remote-debugging-pipe""".split()
TIMEOUT = 90
WIDTH, HEIGHT = 1360, 900


class Chromium:
    """One tab. `events` holds all that the browser has reported since the last `open`."""

    def __init__(self) -> None:
        program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        if not program:
            raise RuntimeError("no chromium on PATH; install it, or name it in CHROMIUM")
        self.profile = tempfile.TemporaryDirectory(prefix="rewarp-", ignore_cleanup_errors=True)
        words = [program, *FLAGS, f"--user-data-dir={self.profile.name}"]
        if os.geteuid() == 0:
            words.append("--no-sandbox")
        # The browser reads its commands from descriptor 3, and answers on 4.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", *words],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self.unread = b""
        self.calls = 0
        self.events: list[dict[str, Any]] = []
        self.session: dict[str, str] = {}
        tab = self.call("Target.createTarget", url="about:blank")
        self.call("Browser.grantPermissions", permissions=["clipboardReadWrite"])
        self.downloads = Path(self.profile.name, "saved")
        saving = {"downloadPath": str(self.downloads), "eventsEnabled": True}
        self.call("Browser.setDownloadBehavior", behavior="allowAndName", **saving)
        self.session = self.call("Target.attachToTarget", flatten=True, **tab)
        for domain in "Page", "Runtime", "Log", "Network":
            self.call(f"{domain}.enable")

    def close(self) -> None:
        self.session = {}
        try:
            self.call("Browser.close")
            self.process.communicate(timeout=TIMEOUT)
        finally:
            self.process.kill()
            self.profile.cleanup()

    def receive(self) -> dict[str, Any]:
        assert self.process.stdout
        while b"\0" not in self.unread:
            ready = select.select([self.process.stdout], [], [], TIMEOUT)[0]
            if not ready or not (more := os.read(self.process.stdout.fileno(), 1 << 20)):
                raise RuntimeError("Chromium stopped answering")
            self.unread += more
        text, self.unread = self.unread.split(b"\0", 1)
        message: dict[str, Any] = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method: str, **params: object) -> Any:
        assert self.process.stdin
        self.calls += 1
        request = {"id": self.calls, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        self.process.stdin.flush()
        while (answer := self.receive()).get("id") != self.calls:
            pass
        if "error" in answer:
            raise RuntimeError(f"{method}: {answer['error']}")
        return answer["result"]

    def reported(self, method: str) -> list[Any]:
        return [event["params"] for event in self.events if event["method"] == method]

    def open(self, path: Path, scheme: str = "light", width: int = WIDTH) -> None:
        size = {"width": width, "height": HEIGHT, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        preference = {"name": "prefers-color-scheme", "value": scheme}
        self.call("Emulation.setEmulatedMedia", features=[preference])
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.reported("Page.loadEventFired"):
            self.receive()

    def evaluate(self, script: str) -> Any:
        manner = {"returnByValue": True, "awaitPromise": True}
        answer = self.call("Runtime.evaluate", expression=script, **manner)
        if "exceptionDetails" in answer:
            raise RuntimeError(f"{script}: {answer['result'].get('description')}")
        return answer["result"].get("value")

    def mouse(self, action: str, element: str, across: float = 0.5, clicks: int = 0) -> None:
        """Acts on the element that a script gives, at a fraction of its width."""
        self.evaluate(f"({element}).scrollIntoView({{block: 'center'}})")
        box = self.evaluate(f"({element}).getBoundingClientRect().toJSON()")
        place = {"x": box["x"] + across * box["width"], "y": box["y"] + box["height"] / 2}
        button = {"button": "left", "clickCount": clicks} if clicks else {}
        self.call("Input.dispatchMouseEvent", type=action, **place, **button)

    def click(self, element: str, clicks: int = 1) -> None:
        self.mouse("mousePressed", element, clicks=clicks)
        self.mouse("mouseReleased", element, clicks=clicks)

    def press(self, *keys: str) -> None:
        for key in keys:
            text = {"text": "\r"} if key == "Enter" else {}
            self.call("Input.dispatchKeyEvent", type="keyDown", key=key, **text)
            self.call("Input.dispatchKeyEvent", type="keyUp", key=key)

    def save(self, button: str) -> tuple[str, str]:
        """Clicks, and gives the name and the text of the file that the page saves."""
        earlier = len(self.reported("Browser.downloadWillBegin"))
        self.click(button)
        while len(self.reported("Browser.downloadWillBegin")) == earlier:
            self.receive()
        begun = self.reported("Browser.downloadWillBegin")[-1]
        done = {"guid": begun["guid"], "state": "completed"}.items()
        while not any(done <= step.items() for step in self.reported("Browser.downloadProgress")):
            self.receive()
        return begun["suggestedFilename"], (self.downloads / begun["guid"]).read_text()

    def screenshot(self, path: Path) -> None:
        page = self.call("Page.getLayoutMetrics")["cssContentSize"]
        clip = {**page, "height": min(page["height"], 10000), "scale": 1}
        picture = self.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
        path.write_bytes(base64.b64decode(picture["data"]))
