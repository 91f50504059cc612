"""Plays one fuzz input through a Receiver, as a script of datagrams, waits and changes of patch.

Any bytes are a script; seeds.py writes some that make sense. AddressSanitizer cannot see an overrun from one
field of a table into the next, so the tables are also audited.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from pixelbridge._limits cimport MAX_ARTNET_SOURCES, MAX_SENDERS, MAX_SOURCES, MAX_UNPATCHED, SLOTS
from pixelbridge._native cimport MS, NEVER
from pixelbridge.bridge.merge._ddp cimport Ddp
from pixelbridge.bridge.merge._feed cimport Intake
from pixelbridge.bridge.merge._journal cimport Journal
from pixelbridge.bridge.merge._receiver cimport Receiver
from pixelbridge.bridge.merge._sightings cimport MAX_SIGHTED, MAX_SIGHTINGS
from pixelbridge.bridge.merge._state cimport ARRIVED, MAX_FEEDS, Source, Universe
from pixelbridge.bridge.merge._sync cimport Sync
from pixelbridge.bridge.packets._parse cimport ARTNET, SACN, Origin, Packet, Protocol, parse

from types import SimpleNamespace

from pixelbridge.bridge.merge import _control
from pixelbridge.bridge.merge import _survey
from pixelbridge.bridge.merge._feed import Feed
from pixelbridge.bridge.merge._frame_ring import FrameRing
from pixelbridge.bridge.merge._local import LocalSender

cdef enum Step:  # as in seeds.py
    SEND
    VARY
    CUT
    FLOOD
    WAIT
    ROUTE
    LOCAL
    PLAY
    COMMAND
    STEPS

cdef enum:
    LONGEST_DATAGRAM = 2047
    LONGEST_HEADER = 130
    MOST_DATAGRAMS = 1500  # of one input

LAYOUTS = [  # each port's universes
    [(0, 1, 2, 3)],
    [(1,)],
    [(1, 2), (2, 3), (63999,)],
    [(2, 3), (1, 2)],
    [tuple(range(1, 13))],
    [(number, 32767) for number in range(8)],
    [tuple(range(300))],
    [],
]
OFFSETS = [0, -1, 32767, -32767]
COMMANDS = ["cancel merge", "ltp", "htp", "clear"]

# Its tables take too long to map and poison for each input. `Player.finish` proves them empty instead.
cdef Receiver receiver = Receiver()


cdef uint8_t *exact_copy(const uint8_t *data, int size) noexcept:
    # In a heap block of just its size, so that one byte too far shows.
    return <uint8_t *>memcpy(malloc(size), data, size)


cdef class Player:
    cdef bytes script
    cdef Py_ssize_t at
    cdef int64_t now_ns
    cdef dict feeds
    cdef uint8_t datagram[LONGEST_DATAGRAM]
    cdef int size, sent
    cdef Protocol protocol
    cdef Origin origin

    def __init__(self, bytes script):
        self.script = script
        self.feeds = {}
        receiver.roster.journal = Journal()
        receiver.sync = Sync(receiver.roster)
        receiver.ddp = Ddp(receiver.roster, receiver.sync)
        receiver.sightings.count = receiver.roster.top = receiver.roster.framer.now_ns = 0
        self.route(0, 100)

    cdef int byte(self) noexcept:
        self.at += 1
        return self.script[self.at - 1] if self.at <= len(self.script) else 0

    cdef int word(self) noexcept:
        cdef int high = self.byte()
        return high << 8 | self.byte()

    cdef step(self):
        cdef int step = self.byte() % STEPS, first = self.byte(), second = self.byte(), index, given
        if step == SEND:
            self.protocol, self.origin.address = <Protocol>(first % 3), second
            self.origin.interface = first >> 7
            self.size = self.word() & LONGEST_DATAGRAM
            given = self.byte()
            for index in range(given):
                self.datagram[index] = self.byte()
            memset(self.datagram + given, self.byte(), LONGEST_DATAGRAM - given)
            self.send()
            self.parse_each_cut()
        elif step == VARY:
            self.datagram[first] = second
            self.send()
        elif step == CUT:
            self.size = max(self.size - 1 - first % 16, 0)
            self.send()
        elif step == FLOOD:  # counts up one field, and perhaps the sender's address
            for _ in range((second >> 1) * 3):
                self.datagram[first + 1] += 1
                self.datagram[first] += self.datagram[first + 1] == 0
                self.origin.address += second & 1
                self.send()
        elif step == WAIT:
            self.wait((<int64_t>first * MS // 10) << second % 11)
        elif step == ROUTE:
            self.route(first | self.byte() << 8, second % 201)
        elif step == LOCAL:
            frame = {number: bytes([first]) * 4 * number for number in range(8) if first >> number & 1}
            LocalSender(receiver).commit(frame, self.now_ns, name="", priority=second % 201)
        elif step == PLAY:
            self.play_frames(first >> 1 & 31, first & 1, second >> 3, second & 7)
        else:
            _control.command(receiver, second, COMMANDS[first % 4])
            _survey.universes(receiver, self.now_ns)
            _survey.take_events(receiver)
            _survey.take_sightings(receiver)
        audit()

    cdef play_frames(self, int frames, bint numbered, int pace_ms, int skips):
        # Mutation would never come upon a steady sender, so this step makes one of the last datagram.
        cdef int frame, place
        cdef int universe_at = 14 if self.protocol == ARTNET else 114 if self.protocol == SACN else 6
        cdef int sequence_at = 12 if self.protocol == ARTNET else 111 if self.protocol == SACN else 1
        for frame in range(frames):
            self.datagram[sequence_at] += numbered
            self.datagram[max(self.size - 1, 0)] += 1
            for place in range(3):
                self.datagram[universe_at] = place + (self.protocol == SACN)
                if not (skips >> place & 1 and frame % 16 >= 14):
                    self.send()
                self.wait(pace_ms * MS)
            self.wait(max(0, 25 - 3 * pace_ms) * MS)

    cdef send(self):
        if self.sent == MOST_DATAGRAMS:
            return
        self.sent += 1
        cdef uint8_t *block = exact_copy(self.datagram, self.size)
        receiver.receive(self.protocol, block, self.size, &self.origin, self.now_ns)
        free(block)

    cdef parse_each_cut(self):
        # Mutation seldom hits the one length at which a check is off by one, so every length is tried.
        cdef Packet packet
        cdef uint8_t *block
        cdef int size
        for size in range(min(self.size, <int>LONGEST_HEADER)):
            block = exact_copy(self.datagram, size)
            parse(self.protocol, block, size, &packet)
            free(block)

    cdef wait(self, int64_t duration_ns):
        cdef int64_t end_ns = self.now_ns + duration_ns, next_ns = receiver.advance(self.now_ns)
        while next_ns <= end_ns:
            assert next_ns > self.now_ns, "the receiving thread would spin"
            self.now_ns = next_ns
            next_ns = receiver.advance(next_ns)
        self.now_ns = end_ns

    cdef route(self, int choice, int priority):
        inputs = SimpleNamespace(
            protocols=[key for bit, key in enumerate(("artnet", "sacn", "ddp")) if not choice >> 8 + bit & 1],
            artnet_offset=OFFSETS[choice >> 3 & 3],
            artnet_priority=priority,
            ddp_first_channel=1 + (choice >> 11 & 15) * 37,
            merge="ltp" if choice & 32 else "htp",
            sync_loss="free" if choice & 64 else "standard",
        )
        self.feeds = {each: self.feeds.get(each) or Feed(each) for each in LAYOUTS[choice & 7]}
        pieces = [(500, 13), (2, 9)] if choice & 128 else [(1, 512)]
        stride = 7 if choice & 128 else 512  # the pieces overlap in channels, and leave gaps
        runs = [
            SimpleNamespace(channel=1 + place * stride, universe=universe, address=address, slots=slots)
            for place, universe in enumerate(sorted({universe for each in self.feeds for universe in each})[:12])
            for address, slots in pieces
        ]
        feeds = list(self.feeds.values())
        for feed in feeds:
            feed.serve([(universe, 2, 9) for universe in feed.universes], priority * MS // 8)
        if choice >> 15 and len(feeds) < MAX_FEEDS:
            feeds.append(FrameRing(sorted({universe for each in self.feeds for universe in each})[:12], 0))
        _control.route(receiver, inputs, feeds, runs)

    cdef finish(self):
        cdef int place, index
        self.wait(450 * MS)  # the longest that a frame waits
        for place in range(receiver.roster.top):
            for index in range(receiver.roster.universes[place].source_count):
                assert receiver.roster.universes[place].sources[index].stage != ARRIVED, "a frame is stuck"
        self.wait(10200 * MS)
        assert receiver.advance(self.now_ns) == NEVER, "a timer outlives every source"
        LocalSender(receiver).end(self.now_ns)
        self.route(7, 100)
        audit()
        assert not _survey.universes(receiver, self.now_ns), "a source outlives its time-out"


cdef audit():
    cdef int counts[MAX_SENDERS]
    cdef int place, index, unpatched = 0
    cdef Universe *universe
    cdef const Source *source
    cdef const Intake *intake
    memset(counts, 0, sizeof(counts))
    for place in range(receiver.roster.top):
        universe = &receiver.roster.universes[place]
        if universe.in_use:
            unpatched += not universe.feeds
            assert receiver.roster.find(universe.number) == universe
            assert 0 <= universe.reach <= SLOTS
            assert 0 <= universe.source_count <= MAX_SOURCES
            assert receiver.roster.count_artnet(universe) <= MAX_ARTNET_SOURCES
            for index in range(universe.source_count):
                source = &universe.sources[index]
                counts[source.sender] += 1
                assert 0 <= source.size <= source.longest <= source.incoming_longest <= SLOTS
                assert 0 <= source.incoming_size <= source.incoming_longest
                assert not source.has_levels or universe.lost_ns == NEVER, "a playing universe counts as lost"
    assert 0 <= receiver.sightings.count <= MAX_SIGHTINGS
    for index in range(receiver.sightings.count):
        assert 0 <= receiver.sightings.entries[index].count <= MAX_SIGHTED
    for place in range(MAX_FEEDS):
        intake = receiver.roster.framer.intakes[place]
        for index in range(MAX_SENDERS if intake else 0):
            assert 0 <= intake.rhythms[index].doubtful <= intake.rhythms[index].due <= intake.rhythms[index].regulars
    assert unpatched == receiver.roster.unpatched <= MAX_UNPATCHED
    for index in range(MAX_SENDERS):
        assert counts[index] == receiver.roster.senders[index].source_count


def play(bytes script):
    cdef Player player = Player(script)
    while player.at < len(script):
        player.step()
    player.finish()
