package io.cmsc.cli;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.joining;

import io.cmsc.clocksync.ClockOffset;
import io.cmsc.clocksync.NtpSurvey;
import io.cmsc.clocksync.SourceReport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Judges measurements against epsilon. The most pressing finding is the check's result. */
record ClockCheck(Duration epsilon, NtpSurvey ntp) {
  record Finding(Health health, String text) {}

  /** How far one clock may be from NTP time, if any two are to be within epsilon. */
  Duration limit() {
    return epsilon.dividedBy(2);
  }

  /** Negative when the limit may be exceeded. */
  Duration margin(ClockOffset offset) {
    return limit().minus(offset.worstCase());
  }

  Health health() {
    return findings().get(0).health();
  }

  /** All findings in one line, the most pressing first. */
  String summary() {
    return findings().stream().map(Finding::text).collect(joining("; "));
  }

  private List<Finding> findings() {
    List<Finding> findings = new ArrayList<>();
    findings.add(
        ntp.offset()
            .map(this::judge)
            .orElse(new Finding(Health.UNKNOWN, "no NTP server gave a usable answer")));
    if (ntp.disagreement()) {
      findings.add(
          new Finding(Health.WARNING, "the NTP servers disagree, and none has a majority"));
    }
    for (SourceReport server : ntp.servers()) {
      if (server.outvoted()) {
        findings.add(new Finding(Health.WARNING, server.name() + " is outvoted"));
      } else if (server.offset().isEmpty()) {
        findings.add(new Finding(Health.OK, server.name() + " " + server.problem().orElseThrow()));
      }
    }
    findings.sort(comparing(Finding::health).reversed());
    return findings;
  }

  private Finding judge(ClockOffset offset) {
    Health health = Health.of(offset.worstCase(), limit());
    String measured =
        "this host is %s %s NTP time, give or take %s"
            .formatted(
                Durations.measured(offset.offset().abs()),
                offset.offset().isNegative() ? "ahead of" : "behind",
                Durations.measured(offset.uncertainty()));
    String room =
        "%s %s the %s limit"
            .formatted(
                Durations.measured(margin(offset).abs()),
                health == Health.CRITICAL ? "over" : "under",
                Durations.exact(limit()));
    return new Finding(
        health, measured + ", which is " + (health == Health.WARNING ? "only " : "") + room);
  }
}
