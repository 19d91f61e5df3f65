package io.cmsc.cli;

import io.cmsc.clocksync.SourceReport;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;

/**
 * How one source stands in a check.
 *
 * @param margin for an NTP server, that of this host against it; for a peer, that of its worst
 *     pair. Empty if there is nothing to compare.
 */
record Standing(Kind kind, SourceReport source, Optional<Duration> margin, Health health) {
  enum Kind {
    NTP,
    PEER;

    String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  static Standing of(Kind kind, SourceReport source, Optional<Duration> worstCase, Duration limit) {
    Health health =
        source.outvoted()
            ? Health.WARNING
            : worstCase.map(worst -> Health.of(worst, limit)).orElse(Health.UNKNOWN);
    return new Standing(kind, source, worstCase.map(limit::minus), health);
  }

  Standing atWorst(Health worst) {
    return health.compareTo(worst) <= 0 ? this : new Standing(kind, source, margin, worst);
  }

  String note() {
    return source.outvoted() ? "outvoted" : source.problem().orElse("");
  }
}
