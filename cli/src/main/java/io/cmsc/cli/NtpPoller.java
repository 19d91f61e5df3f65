package io.cmsc.cli;

import io.cmsc.clocksync.NtpSurvey;
import io.cmsc.clocksync.SourceReport;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;

/**
 * Surveys NTP servers politely for a watch: once per interval however often it is asked, less often
 * if a server wants that, and never again one that has refused this host.
 */
final class NtpPoller implements Surveyor.Ntp {
  private static final long FIRST_RETRY_NANOS = Duration.ofSeconds(2).toNanos();
  private static final long MIN_SLOWED_NANOS = Duration.ofSeconds(64).toNanos();
  private static final long MAX_SLOWED_NANOS = Duration.ofSeconds(8192).toNanos();

  interface Measure {
    /** With {@code once}, each server gets one request in place of a burst. */
    NtpSurvey of(List<InetSocketAddress> servers, boolean once) throws InterruptedException;
  }

  private final List<InetSocketAddress> servers;
  private final Measure measure;
  private final LongSupplier nanoTime;
  private final Map<InetSocketAddress, SourceReport> refusals = new HashMap<>();
  private long intervalNanos;
  private long retryNanos = FIRST_RETRY_NANOS;
  private long dueNanos;
  private boolean slowed;
  private NtpSurvey latest = ClockCheck.NO_NTP;

  NtpPoller(
      List<InetSocketAddress> servers, Duration interval, Measure measure, LongSupplier nanoTime) {
    this.servers = servers.stream().distinct().toList();
    this.intervalNanos = interval.toNanos();
    this.measure = measure;
    this.nanoTime = nanoTime;
    this.dueNanos = nanoTime.getAsLong();
  }

  @Override
  public NtpSurvey survey() throws InterruptedException {
    long now = nanoTime.getAsLong();
    if (now - dueNanos < 0) {
      return latest;
    }
    NtpSurvey fresh =
        measure.of(servers.stream().filter(s -> !refusals.containsKey(s)).toList(), slowed);
    Iterator<SourceReport> asked = fresh.servers().iterator();
    List<SourceReport> reports = new ArrayList<>();
    for (InetSocketAddress server : servers) {
      SourceReport report = refusals.containsKey(server) ? refusals.get(server) : asked.next();
      if (kissed(report, "DENY") || kissed(report, "RSTR")) {
        // Without the time that it may have given first, which would otherwise stand for ever.
        refusals.put(
            server, new SourceReport(report.name(), Optional.empty(), false, report.problem()));
      }
      reports.add(report);
    }
    latest = new NtpSurvey(reports, fresh.offset(), fresh.disagreement());
    dueNanos = now + nextWaitNanos(fresh);
    return latest;
  }

  private long nextWaitNanos(NtpSurvey fresh) {
    if (fresh.servers().stream().anyMatch(report -> kissed(report, "RATE"))) {
      long doubled = Math.max(MIN_SLOWED_NANOS, Math.min(2 * intervalNanos, MAX_SLOWED_NANOS));
      intervalNanos = Math.max(intervalNanos, doubled);
      slowed = true;
    }
    if (slowed || fresh.offset().isPresent()) {
      retryNanos = FIRST_RETRY_NANOS;
      return intervalNanos;
    }
    long wait = Math.min(retryNanos, intervalNanos);
    retryNanos = 2 * wait;
    return wait;
  }

  private static boolean kissed(SourceReport report, String code) {
    return report.problem().orElse("").contains("kiss-o'-death " + code);
  }
}
