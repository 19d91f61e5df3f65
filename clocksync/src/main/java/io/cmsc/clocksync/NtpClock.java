package io.cmsc.clocksync;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A clock with an error bound, from NTP servers or from the host's chronyd. It never sets the
 * host's clock. Any thread may call it.
 *
 * <pre>{@code
 * try (NtpClock clock = NtpClock.builder().server("ntp1").server("ntp2").server("ntp3").start()) {
 *   clock.awaitSynchronized(Duration.ofSeconds(5));
 *   ClockReading now = clock.read();
 * }
 * }</pre>
 *
 * <p>Until its sources first agree it follows the host's clock. Wait for them before reading it:
 * once a time has been shown, a clock that was ahead can only be slowed, not set back.
 */
public final class NtpClock implements BoundedClock, AutoCloseable {
  private static final System.Logger LOG = System.getLogger(NtpClock.class.getName());
  private static final long REPLY_TIMEOUT_NANOS = 1_000_000_000;
  private static final long TICK_NANOS = 200_000_000;

  private final HostTime host;
  private final List<Link> links;
  private final Timeline timeline;

  /** Guards the discipline and the fields after it. */
  private final Object lock = new Object();

  private final Discipline discipline;
  private boolean closed;
  private boolean troubled;

  private NtpClock(HostTime host, List<Link> links, Discipline discipline) {
    this.host = host;
    this.links = links;
    this.discipline = discipline;
    timeline = discipline.timeline();
  }

  /** Returns a builder with no source yet. */
  public static Builder builder() {
    return new Builder();
  }

  @Override
  public long nowNanos() {
    return timeline.nowNanos();
  }

  @Override
  public ClockReading read() {
    return timeline.read();
  }

  /**
   * Waits until the status is {@link ClockStatus#SYNCHRONIZED}.
   *
   * @return false if the time ran out or the clock was closed first; {@link #problem()} says why
   */
  public boolean awaitSynchronized(Duration timeout) throws InterruptedException {
    long limit = NANOSECONDS.convert(timeout);
    long start = host.monotonicNanos();
    synchronized (lock) {
      while (timeline.status() != ClockStatus.SYNCHRONIZED) {
        long waited = host.monotonicNanos() - start;
        if (closed || waited >= limit) {
          return false;
        }
        NANOSECONDS.timedWait(lock, Math.min(limit - waited, TICK_NANOS));
      }
      return true;
    }
  }

  /** Returns the state of each source, in the order in which they were given. */
  public List<SourceReport> sources() {
    synchronized (lock) {
      return discipline.reports();
    }
  }

  /** Says why the clock is not synchronized, or which source is outvoted; empty if all is well. */
  public Optional<String> problem() {
    synchronized (lock) {
      return discipline.problem();
    }
  }

  /** Stops asking the sources. The clock can still be read, and runs free. */
  @Override
  public void close() {
    synchronized (lock) {
      closed = true;
      lock.notifyAll();
    }
    links.forEach(Link::close);
  }

  @Override
  public String toString() {
    return "the clock of " + String.join(", ", links.stream().map(Link::name).toList());
  }

  private void poll(int source) {
    try {
      while (awaitTurn(source)) {
        accept(source, links.get(source).ask(REPLY_TIMEOUT_NANOS));
      }
    } catch (InterruptedException e) {
      LOG.log(
          Level.WARNING,
          "Interrupted, so no longer asking {0} for the time",
          links.get(source).name());
    }
  }

  private boolean awaitTurn(int source) throws InterruptedException {
    synchronized (lock) {
      while (!closed) {
        long due = discipline.dueAt(source);
        long now = host.monotonicNanos();
        if (due <= now) {
          return true;
        }
        NANOSECONDS.timedWait(lock, Math.min(due, now + TICK_NANOS) - now);
      }
      return false;
    }
  }

  private void accept(int source, Answer answer) {
    Optional<String> problem;
    synchronized (lock) {
      if (closed) {
        return;
      }
      discipline.accept(source, answer);
      lock.notifyAll();
      problem = discipline.problem();
      if (problem.isPresent() == troubled || !discipline.allTried()) {
        return;
      }
      troubled = problem.isPresent();
    }
    LOG.log(
        problem.isPresent() ? Level.WARNING : Level.INFO,
        "Clock: {0}",
        problem.orElse("synchronized again"));
  }

  /** Chooses the sources: either NTP servers, or the host's chronyd. */
  public static final class Builder {
    private static final Duration MIN_POLL = Duration.ofMillis(100);
    private static final Duration MAX_POLL = Duration.ofSeconds(1024);

    private final List<InetSocketAddress> servers = new ArrayList<>();
    private @Nullable InetSocketAddress chrony;
    private @Nullable Duration pollInterval;
    private double drift = 50e-6;

    private Builder() {}

    /** Adds an NTP server on port 123, by name or address. */
    public Builder server(String host) {
      if (host.isBlank() || host.matches("[^:]*:\\d+|\\[.*\\]:\\d+")) {
        throw new IllegalArgumentException(
            "'"
                + host
                + "' is not a host name or address; to give a port, pass an InetSocketAddress");
      }
      return server(InetSocketAddress.createUnresolved(host, 123));
    }

    /**
     * Adds an NTP server, up to 16 in all. An unresolved address is looked up in the background,
     * and again whenever the server falls silent.
     */
    public Builder server(InetSocketAddress address) {
      servers.add(requirePort(address));
      return this;
    }

    /** Keeps the host's time, and takes the bound from the chronyd on loopback port 323. */
    public Builder chrony() {
      return chrony(323);
    }

    /** Like {@link #chrony()}, for a chronyd with another {@code cmdport}. */
    public Builder chrony(int commandPort) {
      chrony = requirePort(new InetSocketAddress(InetAddress.getLoopbackAddress(), commandPort));
      return this;
    }

    /**
     * Sets how often each source is asked, from 100 ms to 1,024 s. The default is 64 s for NTP
     * servers and 1 s for chronyd. Go below 64 s only with servers of your own.
     */
    public Builder pollInterval(Duration interval) {
      if (interval.compareTo(MIN_POLL) < 0 || interval.compareTo(MAX_POLL) > 0) {
        throw new IllegalArgumentException(
            "the poll interval must be from 100 ms to 1024 s, not " + interval);
      }
      pollInterval = interval;
      return this;
    }

    /** Sets the most that the host's clock gains or loses, in parts per million: 50 unless set. */
    public Builder maxDriftPpm(double ppm) {
      if (!(ppm > 0 && ppm <= 100_000)) {
        throw new IllegalArgumentException(
            "the drift must be above 0 and at most 100000 ppm, not " + ppm);
      }
      drift = ppm / 1e6;
      return this;
    }

    /** Starts one daemon thread for each source, and returns without waiting for any. */
    public NtpClock start() {
      return start(HostTime.REAL);
    }

    NtpClock start(HostTime host) {
      if (servers.isEmpty() == (chrony == null)) {
        throw new IllegalStateException(
            "give either NTP servers, with server(), or chrony(), and not both");
      }
      List<Link> links =
          chrony == null
              ? Link.toNtpServers(servers, host)
              : List.of(Link.toChrony(chrony, host, drift));
      Duration poll =
          pollInterval != null ? pollInterval : Duration.ofSeconds(chrony == null ? 64 : 1);
      // chronyd has filtered already, and only its latest word counts.
      int depth = chrony == null ? Source.NTP_SAMPLES : 1;
      List<Source> sources =
          links.stream()
              .map(link -> new Source(link.name(), poll.toNanos(), depth, drift))
              .toList();
      NtpClock clock = new NtpClock(host, links, new Discipline(host, sources, drift));
      for (int i = 0; i < links.size(); i++) {
        int source = i;
        Thread thread = new Thread(() -> clock.poll(source), "cmsc-clock-" + links.get(i).name());
        thread.setDaemon(true);
        thread.start();
      }
      return clock;
    }

    private static InetSocketAddress requirePort(InetSocketAddress address) {
      if (address.getPort() == 0) {
        throw new IllegalArgumentException(
            "a source needs a port, and " + Link.nameOf(address) + " has none");
      }
      return address;
    }
  }
}
