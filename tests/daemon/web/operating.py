"""One real daemon on a small site, and operators who work its page by mouse, finger or keyboard."""

from contextlib import ExitStack
from datetime import timedelta

import httpx

from benchmarks.rig import running_daemon
from daemon.actions.users import Users
from daemon.common.clock import HOUR, system_clock
from tests.daemon.sites import SmallSite, at, unit
from tests.daemon.web.reading import expect, refresh

PASSWORD = "a long password"
SPARE = "<i>B"
SCREENS = {
    "desk": {"viewport": {"width": 1280, "height": 900}},
    "keyboard": {"viewport": {"width": 1280, "height": 900}},
    "phone": {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True},
}
MOST_TABS = 200


class Station:
    """A runs, and a spare can serve the load of 100 MW alone. The clock starts on the hour."""

    def __init__(self, folder):
        self.site, self._running = SmallSite(folder), ExitStack()
        hour = (system_clock() - at(0)) // HOUR + 48
        self.start = at(hour)
        idle = [unit(f"Idle {screen}", 0, 1, 900, cost_constant=1) for screen in SCREENS]
        spare = unit(SPARE, 5, 150, 50, cost_constant=1)
        self.site.fleet(unit("A", 10, 200, 10, on_at=100), spare, *idle)
        self.site.load(100, hours=range(hour - 2, hour + 12))
        self.site.configure(planning={"horizon_h": 6}, solver={"max_restarts": 1})
        self.site.run(hour - 1)
        self.site.run(hour)
        users = Users(folder / "state", system_clock)
        for name, role in {"ann": "operator", "bob": "operator", "vic": "viewer"}.items():
            users.add(name, role, PASSWORD, by="test")
        self._token = users.new_token("bob", by="test")
        self._launch()
        self.site.configure(http={"listen": f"127.0.0.1:{httpx.URL(self.url).port}"})

    def _launch(self):
        self.daemon = self._running.enter_context(running_daemon(self.site.config, 3600))
        self.url = self.daemon.url

    def kill(self):
        self._running.close()

    def kill_and_start_again(self):
        self.kill()
        self._launch()

    def api(self, method, path, **body):
        headers = {"Authorization": f"Bearer {self._token}"}
        options = {"json": body or None, "headers": headers, "timeout": 60, "trust_env": False}
        return httpx.request(method, f"{self.url}api/{path}", **options).raise_for_status().json()

    def local(self, hours):
        return self.start + timedelta(hours=hours)

    def awaits(self, condition):
        """Wait for a newest plan of which this holds."""
        self.daemon.wait_for(lambda: condition(self.site.database.latest_plan()))


class Operator:
    def __init__(self, browser, station, name, screen):
        self.screen, self.faults = screen, []
        self.context = browser.new_context(**SCREENS[screen], timezone_id="Asia/Tokyo")
        self.context.set_default_timeout(30_000)
        self.page = page = self.context.new_page()
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("console", lambda m: "Security Policy" in m.text and self.faults.append(m.text))
        self.dialog = page.locator("#dialog")
        page.goto(station.url)
        self.sign_in(name)
        expect(page.locator("#user")).to_contain_text(name)

    def sign_in(self, name, password=PASSWORD):
        self.fill("#sign-in", Name=name, Password=password)
        self.press("Sign in", "#sign-in")

    def press(self, name, within="#dialog"):
        self.use(self.page.locator(within).get_by_role("button", name=name, exact=True).first)

    def use(self, control):
        if self.screen == "keyboard":
            self._tab_to(control)
            self.page.keyboard.press("Space")
        else:
            (control.tap if self.screen == "phone" else control.click)()

    def fill(self, within="#dialog", **values):
        for label, value in values.items():
            field = self.page.locator(within).locator("label", has_text=label).first
            field = field.locator("input, select")
            is_list = field.evaluate("field => field.tagName") == "SELECT"
            is_time = not isinstance(value, str)
            if self.screen == "keyboard":
                self._tab_to(field)
                if not (is_list or is_time):
                    self.page.keyboard.press("Control+A")
                self.page.keyboard.type(f"{value:%m%d%Y}" if is_time else value)
                if is_time:
                    for key in ["ArrowLeft"] * 3 + ["ArrowRight"] * 3:
                        self.page.keyboard.press(key)
                    self.page.keyboard.type(f"{value:%I%M%p}")
            elif is_list:
                field.select_option(label=value)
            else:
                field.fill(f"{value:%Y-%m-%dT%H:%M}" if is_time else value)

    def submit(self, name, **values):
        self.fill(**values)
        self.press(name)
        expect(self.dialog).to_be_hidden()

    def choose(self, resource, action):
        self.press(resource, "#setpoints")
        self.press(action)

    def sees(self, selector, *texts):
        """As the page would within 3 s, but sooner."""
        for text in texts:
            for _ in range(120):
                if text in " ".join(self.page.locator(selector).all_inner_texts()):
                    break
                refresh(self.page)
                self.page.wait_for_timeout(250)
            expect(self.page.locator(selector)).to_contain_text(text, timeout=5000)
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert not self.page.locator("body i").count()

    def _tab_to(self, control):
        expect(control).to_be_visible()
        for _ in range(MOST_TABS):
            if control.evaluate("control => control === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"the keyboard cannot reach {control}")
