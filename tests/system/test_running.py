"""A real bridge under what the unit imposes: notify socket, system call filter, user and read-only root."""

import os
import re
import shlex
import signal
import socket
import subprocess
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path

import pytest

from pixelbridge.system import unit
from tests.support.building import numbered, put_show
from tests.support.needs import need_namespaces, need_program
from tests.support.netns import Namespace
from tests.support.packets import artdmx, artpoll, sacn
from tests.support.patches import output, patch_text, rig_of
from tests.support.process import COMMAND, RunningBridge, own_loopback_address, wait_until

WEB = {"listen": "0.0.0.0:8080"}
PLAYBACK = {"default": "a", "follow_fpp": True, "timezone": "Europe/London"}


@contextmanager
def notify_socket(address):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
        sock.bind(re.sub("^@", "\0", str(address)))
        sock.settimeout(60)
        yield sock


def wait_for(sock, message):
    for _ in range(60):
        if sock.recv(100) == message:
            return
    pytest.fail(f"no {message}")


@pytest.mark.parametrize("is_abstract", [False, True])
def test_ready_then_watchdog_then_stopping(tmp_path, is_abstract):
    address = f"@pixelbridge-test-{os.getpid()}" if is_abstract else str(tmp_path / "notify")
    (tmp_path / "patch.toml").write_text(patch_text(output()))
    with notify_socket(address) as sock, RunningBridge(tmp_path / "patch.toml", env={"NOTIFY_SOCKET": address}) as run:
        assert [sock.recv(100) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        assert run.reload()
        assert run.stop() == 0
        wait_for(sock, b"STOPPING=1")


def test_a_service_whose_only_device_is_missing_keeps_its_page(tmp_path):
    """After a change to spi on the page, with SPI still off, the page is the only way to see the mend or go back."""
    if Path("/dev/spidev0.0").exists():
        pytest.skip("would drive this machine's SPI")
    address = own_loopback_address()
    (tmp_path / "patch.toml").write_text(patch_text(output(driver="spi"), web={"listen": f"{address}:0"}))
    variables = {"NOTIFY_SOCKET": str(tmp_path / "notify")}
    with (
        notify_socket(tmp_path / "notify") as sock,
        RunningBridge(tmp_path / "patch.toml", simulate=False, env=variables) as run,
    ):
        assert "dtparam=spi=on" in run.log
        assert [sock.recv(100) for _ in range(2)] == [b"READY=1", b"WATCHDOG=1"]


class Show:
    """The unit's own command, simulated, in a network of its own."""

    def __init__(self, folder, namespace):
        self.folder, self.namespace = folder, namespace
        self.patch = folder / "show/patch.toml"
        self.patch.parent.mkdir()
        self.last_good = folder / "show/patch.toml.last-good"
        for file in (self.patch, self.last_good):
            file.write_text(patch_text(output(driver="spi"), web=WEB, playback=PLAYBACK, schedule=[{"show": "a"}]))
        put_show(self.patch.parent, "a", numbered(1))
        (folder / "token").write_text("a-long-token\n")
        self.unit = unit.unit_text(rig_of(output(driver="spi")), self.patch, "nobody", name_board=False)

    def settings(self, key):
        return re.findall(f"^{key}=(.*)$", self.unit, re.MULTILINE)

    @contextmanager
    def running(self, *wrapper):
        command = shlex.split(self.settings("ExecStart")[0].replace("%d", str(self.folder)))
        assert command[0] == COMMAND[0]
        with notify_socket(self.folder / "notify") as self.notices, (self.folder / "log").open("w") as log:
            (self.folder / "notify").chmod(0o666)
            self.process = subprocess.Popen(
                self.namespace.command(*wrapper, *command, "--simulate"),
                env={"NOTIFY_SOCKET": str(self.folder / "notify"), "PATH": os.environ["PATH"]},
                stderr=log,
                start_new_session=True,
            )
            try:
                wait_until(lambda: "is ready" in self.log or self.process.poll() is not None)
                assert "is ready" in self.log
                yield
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(self.process.pid, signal.SIGTERM)
                self.process.wait(60)
        assert "Traceback" not in self.log

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def play(self):
        with self.namespace.socket() as sock:
            for packet, port in ((artdmx(1, bytes(10)), 6454), (artpoll(), 6454), (sacn(1, bytes(9)), 5568)):
                sock.sendto(packet, ("127.0.0.1", port))
        for path in ("/", "/api/status", "/api/patch", "/api/qlcplus.zip", "/metrics", "/api/shows/a"):
            assert self.ask("GET", path) == 200
        wait_for(self.notices, b"WATCHDOG=1")

    def ask(self, method, path, body=None):
        with closing(HTTPConnection("127.0.0.1", 8080)) as connection:
            connection.sock = self.namespace.socket(socket.SOCK_STREAM)
            connection.sock.settimeout(60)
            connection.sock.connect(("127.0.0.1", 8080))
            headers = {"Authorization": "Bearer a-long-token", "If-Match": "*", "Content-Type": "application/json"}
            connection.request(method, path, body, headers)
            return connection.getresponse().status

    def use_shows(self):
        assert self.ask("PUT", "/api/shows/a", numbered(1)) == 200
        for method, path, body in (
            ("PUT", "/api/recording", '{"name": "b"}'),
            ("DELETE", "/api/recording", None),
            ("POST", "/api/shows/c/look", None),
            ("POST", "/api/shows/a/trim", '{"until_s": 0.1}'),
            ("DELETE", "/api/shows/c", None),
        ):
            assert self.ask(method, path, body) == 200

    def save(self):
        return self.ask("PUT", "/api/patch", patch_text(output(driver="spi", pixels=9), web=WEB))

    def reload(self, pid):
        count = self.log.count("Patch reloaded")
        os.kill(pid, signal.SIGHUP)
        wait_until(lambda: self.log.count("Patch reloaded") > count)


@pytest.fixture
def show(tmp_path):
    need_namespaces()
    with Namespace() as namespace, Namespace() as desk:
        namespace.connect("eth0", "10.9.0.1/24", desk, "eth0", "10.9.0.2/24")
        yield Show(tmp_path, namespace)


def calls_in(names):
    """As systemd expands its groups."""
    calls = set()
    for name in names:
        if name.startswith("@"):
            command = [need_program("systemd-analyze"), "syscall-filter", name]
            lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[1:]
            calls |= calls_in(line.strip() for line in lines if line.strip() and "#" not in line)
        else:
            calls.add(name)
    return calls


def test_a_run_stays_inside_the_filters_and_writes_only_when_the_patch_changes(show):
    trace = show.folder / "trace"
    with show.running(need_program("strace"), "--follow-forks", "--output", trace):
        pid = int(trace.read_text().split()[0])
        show.play()
        show.reload(pid)
        normal = trace.read_text()
        show.use_shows()
        assert show.save() == 200
    whole = trace.read_text()

    changes = r"^\d+ +(?:open\w*\(.*O_(?:WRONLY|RDWR|CREAT)|(?:creat|mkdir|rename|unlink|link|symlink|utime)\w*\().*"
    assert [line for line in re.findall(changes, normal, re.MULTILINE) if '"/dev/null"' not in line] == []
    assert any(".last-good" in line for line in re.findall(changes, whole, re.MULTILINE))

    allowed = set()
    for line in show.settings("SystemCallFilter"):
        allowed = allowed - calls_in(line[1:].split()) if line[0] == "~" else allowed | calls_in(line.split())
    made = set(re.findall(r"^\d+ +(\w+)\(", whole, re.MULTILINE))
    assert {"sched_setscheduler", "fchown"} <= made
    assert made | {"ioctl", "mmap"} <= allowed  # those two are what a real device adds
    # The diagnosis tries a packet socket, and does without where the unit refuses it.
    families = set(re.findall(r"socket(?:pair)?\((AF_\w+)", whole)) - {"AF_PACKET"}
    assert families <= set(show.settings("RestrictAddressFamilies")[0].split())
    assert not re.findall(r"mmap2?\(.*PROT_WRITE\|PROT_EXEC|mprotect\(.*PROT_EXEC", whole)
    priorities = re.findall(r"SCHED_FIFO, \[(\d+)\]", whole)
    assert max(map(int, priorities)) == int(show.settings("LimitRTPRIO")[0])


def test_it_runs_and_reloads_with_no_capability_on_a_read_only_root(show):
    freeze = 'for at in / "$0"; do mount -o remount,bind,ro "$(findmnt -no TARGET -T "$at")" || exit; done; exec "$@"'
    drop = (need_program("setpriv"), "--no-new-privs", "--bounding-set=-all", "--inh-caps=-all")
    with show.running("unshare", "--mount", "sh", "-c", freeze, show.folder, *drop):
        assert "CapEff:\t0000000000000000" in Path(f"/proc/{show.process.pid}/status").read_text()
        show.play()
        show.reload(show.process.pid)
        assert "Read-only" not in show.log
        assert 400 <= show.save() < 500
        show.play()
    assert show.process.returncode == 0


_OPEN_PWM = """
from pixelbridge.outputs import boards
from tests.support.patches import output, rig_of
boards.detect = lambda: boards.BOARDS["pi4"]
open("/dev/mem", "r+b").close()
print("opened", flush=True)
rig_of(output(driver="pwm")).ports[0].device.open()
"""


def test_the_units_capabilities_get_pwm_as_far_as_the_library():
    """/dev is a private one, where mem is a plain file with the real node's owner and mode."""
    need_namespaces()
    text = unit.unit_text(rig_of(output(driver="pwm")), Path("/srv/show/patch.toml"), "nobody", name_board=False)
    names = (
        re.search("^AmbientCapabilities=(.*)$", text, re.MULTILINE)[1].lower().replace("cap_", "+").replace(" ", ",")
    )
    cover = 'mount -t tmpfs tmpfs /dev && install -m 640 /etc/passwd /dev/mem && exec "$@"'
    user = [need_program("setpriv"), "--reuid=65534", "--regid=65534", "--clear-groups"]
    command = ["unshare", "--mount", "sh", "-c", cover, "sh", *user, f"--inh-caps={names}", f"--ambient-caps={names}"]
    done = subprocess.run(
        [*command, COMMAND[0], "-B", "-c", _OPEN_PWM], capture_output=True, text=True, cwd=Path(__file__).parents[2]
    )
    assert done.stdout == "opened\n", done.stderr
    assert "DeviceError: rpi_ws281x cannot start pwm" in done.stderr
