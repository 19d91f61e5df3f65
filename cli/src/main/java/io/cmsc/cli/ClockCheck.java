package io.cmsc.cli;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.joining;

import io.cmsc.clocksync.ClockOffset;
import io.cmsc.clocksync.NtpSurvey;
import io.cmsc.clocksync.SourceReport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Judges measurements against epsilon. The most pressing finding is the check's result. */
record ClockCheck(Duration epsilon, NtpSurvey ntp, PeerSurvey peers) {
  /** In place of a survey, when no NTP server was given. */
  static final NtpSurvey NO_NTP = new NtpSurvey(List.of(), Optional.empty(), false);

  record Finding(Health health, String text) {}

  /** How far one clock may be from NTP time, if any two are to be within epsilon. */
  Duration limit() {
    return epsilon.dividedBy(2);
  }

  /** Negative when the limit may be exceeded. */
  Duration margin(ClockOffset offset) {
    return limit().minus(offset.worstCase());
  }

  /** Negative when the two may be more than epsilon apart. */
  Duration margin(PeerSurvey.Pair pair) {
    return epsilon.minus(pair.difference().worstCase());
  }

  /** Every source, with how it stands: the NTP servers, then the peers. */
  List<Standing> standings() {
    List<Standing> all = new ArrayList<>();
    for (SourceReport server : ntp.servers()) {
      Optional<Duration> worst = server.offset().map(ClockOffset::worstCase);
      all.add(Standing.of(Standing.Kind.NTP, server, worst, limit()));
    }
    for (SourceReport peer : peers.peers()) {
      Optional<Duration> worst = peers.worstPairOf(peer).map(pair -> pair.difference().worstCase());
      all.add(Standing.of(Standing.Kind.PEER, peer, worst, epsilon).atWorst(blame(peer)));
    }
    return all;
  }

  /**
   * One wrong clock puts every peer in a bad pair. The blame goes to those far from the median, and
   * a bad pair always has one.
   */
  private Health blame(SourceReport peer) {
    if (peer.offset().isEmpty() || peers.peers().size() == 1) {
      return Health.CRITICAL;
    }
    ClockOffset offset = peer.offset().get();
    Duration fromMedian = offset.offset().minus(peers.median().orElseThrow()).abs();
    return Health.of(fromMedian.plus(offset.uncertainty()), limit());
  }

  List<Standing> standings(Standing.Kind kind) {
    return standings().stream().filter(standing -> standing.kind() == kind).toList();
  }

  /**
   * The offset that a plot puts at zero, if not this host's. With peers alone this host's clock is
   * not judged, so it must not push a healthy fleet off the scale.
   */
  Optional<Duration> centre() {
    return ntp.servers().isEmpty() && peers.peers().size() > 1 ? peers.median() : Optional.empty();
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
    if (!ntp.servers().isEmpty()) {
      findInNtp(findings);
    }
    findInPeers(findings);
    findings.sort(comparing(Finding::health).reversed());
    return findings;
  }

  private void findInNtp(List<Finding> findings) {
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
  }

  private void findInPeers(List<Finding> findings) {
    peers.worstPair().map(this::judge).ifPresent(findings::add);
    for (SourceReport peer : peers.peers()) {
      // Other NTP servers can stand in for a silent one, but nothing vouches for a silent peer.
      if (peer.offset().isEmpty()) {
        findings.add(new Finding(Health.UNKNOWN, peer.name() + " " + peer.problem().orElseThrow()));
      }
    }
    centre()
        .filter(median -> median.abs().compareTo(epsilon) > 0)
        .map(
            median ->
                "this host, which is not judged, is %s %s the median peer"
                    .formatted(
                        Durations.measured(median.abs()),
                        median.isNegative() ? "ahead of" : "behind"))
        .ifPresent(note -> findings.add(new Finding(Health.OK, note)));
  }

  private Finding judge(ClockOffset offset) {
    return judge(
        "this host is %s %s NTP time"
            .formatted(
                Durations.measured(offset.offset().abs()),
                offset.offset().isNegative() ? "ahead of" : "behind"),
        offset,
        limit());
  }

  private Finding judge(PeerSurvey.Pair pair) {
    return judge(
        "%s is %s ahead of %s"
            .formatted(pair.ahead(), Durations.measured(pair.difference().offset()), pair.behind()),
        pair.difference(),
        epsilon);
  }

  private static Finding judge(String measured, ClockOffset offset, Duration limit) {
    Health health = Health.of(offset.worstCase(), limit);
    return new Finding(
        health,
        "%s, give or take %s, which is %s%s %s the %s limit"
            .formatted(
                measured,
                Durations.measured(offset.uncertainty()),
                health == Health.WARNING ? "only " : "",
                Durations.measured(limit.minus(offset.worstCase()).abs()),
                health == Health.CRITICAL ? "over" : "under",
                Durations.exact(limit)));
  }
}
