package io.cmsc.clocksync;

import static io.cmsc.clocksync.FakeHost.MS;
import static io.cmsc.clocksync.FakeHost.SECOND;
import static org.junit.jupiter.api.Assertions.fail;

import io.cmsc.clocksync.Answer.Failure;
import io.cmsc.clocksync.Answer.Kind;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * The real discipline and packets, between simulated servers and a simulated host. At every event
 * it checks that the clock has not run backwards, and that any bound holds the true time.
 */
final class World {
  static final double MAX_DRIFT = 50e-6;

  static final class Server {
    long error;
    long admits;
    long outDelay = 200_000;
    long backDelay = 200_000;
    long jitter = 100_000;
    boolean silent;
    int leap;
    String kiss;
    final List<Long> asked = new ArrayList<>();

    private long nonce;
    private long askedAt;
    private byte[] reply;

    /** The monotonic time at which the request in flight arrives, is answered or times out. */
    private long eventAt = Long.MAX_VALUE;

    private boolean outbound;
  }

  final FakeHost host;
  final List<Server> servers = new ArrayList<>();
  final Discipline discipline;
  long readings;
  long boundedReadings;

  private final long seed;
  private final Random random;
  private long lastShown = Long.MIN_VALUE;

  World(long seed, FakeHost host, int serverCount, long pollNanos) {
    this.seed = seed;
    this.host = host;
    random = new Random(seed);
    List<Source> sources = new ArrayList<>();
    for (int i = 0; i < serverCount; i++) {
      servers.add(new Server());
      sources.add(new Source("ntp" + i, pollNanos, Source.NTP_SAMPLES, MAX_DRIFT));
    }
    discipline = new Discipline(host, sources, MAX_DRIFT);
  }

  World(int serverCount) {
    this(1, new FakeHost("2030-03-10T00:00:00Z"), serverCount, 64 * SECOND);
  }

  /** Runs for so long, reading the clock at every event. */
  void run(long nanos) {
    run(nanos, true);
  }

  void run(long nanos, boolean reading) {
    long end = host.monotonicNanos() + nanos;
    while (host.monotonicNanos() < end) {
      long next = Math.min(end, host.monotonicNanos() + SECOND);
      for (int i = 0; i < servers.size(); i++) {
        next = Math.min(next, drive(i));
      }
      if (reading) {
        read();
      }
      host.advance(Math.max(1_000, next - host.monotonicNanos()));
    }
  }

  ClockReading read() {
    ClockReading reading = discipline.timeline().read();
    long shown = FakeHost.nanos(reading.time());
    if (shown < lastShown) {
      fail("seed " + seed + ": the clock ran backwards to " + reading);
    }
    lastShown = shown;
    readings++;
    if (reading.bound().isPresent()) {
      boundedReadings++;
      if (Math.abs(shown - host.trueNanos) > reading.bound().get().toNanos()) {
        fail("seed " + seed + ": " + reading + " is off by " + (shown - host.trueNanos) + " ns");
      }
    } else if (reading.status() != ClockStatus.UNSYNCHRONIZED) {
      fail("seed " + seed + ": no bound in " + reading);
    }
    return reading;
  }

  long error() {
    return FakeHost.nanos(read().time()) - host.trueNanos;
  }

  /** Does what is due for one server, and returns when it next needs attention. */
  private long drive(int index) {
    Server server = servers.get(index);
    long now = host.monotonicNanos();
    if (server.eventAt == Long.MAX_VALUE) {
      long due = discipline.dueAt(index);
      if (due > now) {
        return due;
      }
      server.asked.add(now);
      server.askedAt = now;
      server.nonce = random.nextLong();
      server.reply = null;
      server.outbound = !server.silent;
      server.eventAt =
          now + (server.silent ? 1000 * MS : server.outDelay + random.nextLong(server.jitter));
    } else if (server.eventAt <= now && server.outbound) {
      server.outbound = false;
      server.reply = answer(server);
      server.eventAt = now + server.backDelay + random.nextLong(server.jitter);
    } else if (server.eventAt <= now) {
      server.eventAt = Long.MAX_VALUE;
      discipline.accept(
          index,
          server.reply == null
              ? new Failure(Kind.SILENT, "did not answer")
              : NtpPackets.readReply(
                  server.reply,
                  NtpPackets.LENGTH,
                  server.nonce,
                  server.askedAt,
                  now,
                  host.wallNanos()));
      return now;
    }
    return server.eventAt;
  }

  private byte[] answer(Server server) {
    long time = host.trueNanos + server.error;
    BoundedClock clock = new FixedClock(time, server.admits, ClockStatus.SYNCHRONIZED);
    byte[] reply =
        NtpPackets.reply(NtpPackets.request(server.nonce), NtpPackets.LENGTH, time, clock, 2);
    reply[0] |= (byte) (server.leap << 6);
    if (server.kiss != null) {
      ByteBuffer.wrap(reply)
          .put(1, (byte) 0)
          .put(12, server.kiss.getBytes(StandardCharsets.US_ASCII));
    }
    return reply;
  }
}
