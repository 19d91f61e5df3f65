package io.cmsc.clocksync;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.cmsc.clocksync.Answer.Failure;
import io.cmsc.clocksync.Answer.Kind;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * One measurement of this host's wall clock against some NTP servers.
 *
 * @param servers each server, in the order given
 * @param offset NTP time minus this host's; empty if no server gave a usable answer
 * @param disagreement whether no majority of the answers agrees. {@code offset} then spans them
 *     all.
 */
public record NtpSurvey(
    List<SourceReport> servers, Optional<ClockOffset> offset, boolean disagreement) {
  private static final int REQUESTS = 4;
  private static final double DRIFT = 50e-6;
  private static final long FOLLOW_UP_NANOS = 250_000_000;
  private static final Duration MAX_LIMIT = Duration.ofMinutes(1);

  /** Copies the list. */
  public NtpSurvey {
    servers = List.copyOf(servers);
  }

  /**
   * Asks 1 to 16 servers at once, with up to four requests each. Those that answer vote.
   *
   * @param limit when to stop waiting, for name look-ups too; at most a minute
   */
  public static NtpSurvey measure(List<InetSocketAddress> servers, Duration limit)
      throws InterruptedException {
    return measure(servers, limit, REQUESTS);
  }

  /**
   * As {@link #measure(List, Duration)}, with one request each: for servers that limit their rate.
   */
  public static NtpSurvey measureOnce(List<InetSocketAddress> servers, Duration limit)
      throws InterruptedException {
    return measure(servers, limit, 1);
  }

  private static NtpSurvey measure(List<InetSocketAddress> servers, Duration limit, int requests)
      throws InterruptedException {
    if (limit.isNegative() || limit.isZero() || limit.compareTo(MAX_LIMIT) > 0) {
      throw new IllegalArgumentException(
          "the time limit must be above zero and at most a minute, not " + limit);
    }
    HostTime host = HostTime.REAL;
    long deadline = host.monotonicNanos() + limit.toNanos();
    List<Link> links = Link.toNtpServers(servers, host);
    List<Source> sources = new ArrayList<>();
    List<Thread> threads = new ArrayList<>();
    Object lock = new Object();
    try {
      for (Link link : links) {
        Source source = new Source(link.name(), limit.toNanos(), REQUESTS, DRIFT);
        source.accept(new Failure(Kind.SILENT, "did not answer"), host.monotonicNanos());
        sources.add(source);
        Thread thread =
            new Thread(() -> ask(link, source, requests, host, deadline, lock), "cmsc-ntp-survey");
        thread.setDaemon(true);
        thread.start();
        threads.add(thread);
      }
      for (Thread thread : threads) {
        NANOSECONDS.timedJoin(thread, deadline - host.monotonicNanos());
      }
      synchronized (lock) {
        return conclude(sources, host.monotonicNanos(), host.wallOffsetNanos());
      }
    } finally {
      links.forEach(Link::close);
    }
  }

  private static void ask(
      Link link, Source source, int requests, HostTime host, long deadline, Object lock) {
    boolean answered = false;
    for (int i = 0; i < requests && host.monotonicNanos() < deadline; i++) {
      long left = deadline - host.monotonicNanos();
      // The first wait leaves time to make up for a lost datagram.
      Answer answer =
          link.ask(
              answered
                  ? Math.min(left, FOLLOW_UP_NANOS)
                  : i == 0 && requests > 1 ? left / 2 : left);
      if (answered
          && answer instanceof Failure failure
          && failure.kind() != Kind.SLOW_DOWN
          && failure.kind() != Kind.DENIED) {
        // Further requests only narrow the result, and the server may be limiting their rate.
        return;
      }
      synchronized (lock) {
        source.accept(answer, host.monotonicNanos());
      }
      if (answer instanceof Failure failure && failure.kind() != Kind.SILENT) {
        return;
      }
      answered = answer instanceof Answer.Sample;
    }
  }

  private static NtpSurvey conclude(List<Source> sources, long now, long wallOffset) {
    List<Interval> ballots = sources.stream().flatMap(each -> each.ballot(now).stream()).toList();
    Vote vote = Vote.count(ballots, ballots.size());
    Interval result = vote != null ? vote.result() : Vote.span(ballots, 1);
    return new NtpSurvey(
        sources.stream().map(each -> each.report(now, wallOffset, vote)).toList(),
        Optional.ofNullable(result).map(interval -> ClockOffset.of(interval, wallOffset)),
        vote == null && !ballots.isEmpty());
  }
}
