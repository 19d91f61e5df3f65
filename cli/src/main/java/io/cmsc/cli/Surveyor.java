package io.cmsc.cli;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.cmsc.clocksync.BoundedClock;
import io.cmsc.clocksync.ClockOffset;
import io.cmsc.clocksync.NtpSurvey;
import io.cmsc.clocksync.SourceReport;
import io.cmsc.udp.Prober;
import io.cmsc.wire.KeyRing;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** Measures every peer and NTP server at once, so that silent ones cost one wait between them. */
final class Surveyor {
  /** Leaves most of the promised three seconds for a busy host to start Java. */
  static final Duration TIME_LIMIT = Duration.ofMillis(1200);

  /** For a probe that used all of its time to hand in what it has. */
  private static final Duration GRACE = Duration.ofMillis(200);

  /** Gives the NTP half of a check, within the same time limit. */
  interface Ntp {
    NtpSurvey survey() throws InterruptedException;
  }

  private final Duration epsilon;
  private final List<Probe> probes = new ArrayList<>();
  private final @Nullable KeyRing keys;

  Surveyor(Duration epsilon, List<InetSocketAddress> peers, @Nullable KeyRing keys) {
    this.epsilon = epsilon;
    this.keys = keys;
    peers.forEach(peer -> probes.add(new Probe(peer)));
  }

  ClockCheck measure(Duration limit, Ntp ntp) throws InterruptedException {
    long endNanos = System.nanoTime() + limit.toNanos();
    List<FutureTask<SourceReport>> tasks =
        probes.stream().map(probe -> probe.start(endNanos)).toList();
    NtpSurvey servers = ntp.survey();
    List<SourceReport> peers = new ArrayList<>();
    for (int i = 0; i < tasks.size(); i++) {
      try {
        peers.add(tasks.get(i).get(endNanos + GRACE.toNanos() - System.nanoTime(), NANOSECONDS));
      } catch (TimeoutException e) {
        peers.add(probes.get(i).failed("was not found and measured in time"));
      } catch (ExecutionException e) {
        throw new IllegalStateException(e.getCause());
      }
    }
    return new ClockCheck(epsilon, servers, new PeerSurvey(peers));
  }

  private final class Probe {
    private final InetSocketAddress peer;
    private @Nullable FutureTask<SourceReport> task;

    Probe(InetSocketAddress peer) {
      this.peer = peer;
    }

    /** A name look-up cannot be stopped. One that hangs is waited for again, and never doubled. */
    FutureTask<SourceReport> start(long endNanos) {
      if (task == null || task.isDone()) {
        task = new FutureTask<>(() -> measure(endNanos));
        Thread thread = new Thread(task, "cmsc-peer-survey");
        thread.setDaemon(true);
        thread.start();
      }
      return task;
    }

    private SourceReport measure(long endNanos) {
      InetSocketAddress address = new InetSocketAddress(peer.getHostString(), peer.getPort());
      if (address.isUnresolved()) {
        return failed("has a name that does not resolve");
      }
      Duration left = Duration.ofNanos(endNanos - System.nanoTime());
      if (left.toMillis() <= 0) {
        return failed("was not found and measured in time");
      }
      try {
        Prober.Measurement found = Prober.measure(address, keys, BoundedClock.system(), left);
        ClockOffset offset = new ClockOffset(found.offset(), found.uncertainty());
        return new SourceReport(Addresses.name(peer), Optional.of(offset), false, Optional.empty());
      } catch (SocketException e) {
        return failed("cannot be reached: " + e.getMessage());
      } catch (IOException e) {
        return failed(
            "did not answer (down, blocked, or "
                + (keys == null ? "needs --keys)" : "other keys)"));
      }
    }

    SourceReport failed(String problem) {
      return new SourceReport(Addresses.name(peer), Optional.empty(), false, Optional.of(problem));
    }
  }
}
