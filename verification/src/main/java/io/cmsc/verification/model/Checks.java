package io.cmsc.verification.model;

import static io.cmsc.verification.model.Check.Kind.BROKEN;
import static io.cmsc.verification.model.Check.Kind.LIMIT;
import static io.cmsc.verification.model.Check.Kind.PAPER;
import static io.cmsc.verification.model.Check.Kind.PROMISE;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Every check, in the order of the report. */
final class Checks {
  private static final String TWICE = "at_most_once";
  private static final String FALSE_OUTCOME = "true_outcome";
  private static final String STORED = "admission stored wild_clocks";
  private static final String MIXED = "admission handover stored first_owns";

  static final ImmutableList<Check> ALL =
      ImmutableList.of(
          holds("one server, state directory, any clocks", STORED),
          holds("one server, no state directory", "admission"),
          holds("an address changes hands, state directories", "admission handover stored"),
          holds("an address changes hands, none", "admission handover"),
          holds("an owner and a non-owner take turns", MIXED),
          holds("two replicas, state directories, any clocks", STORED + " replicas"),
          holds("two replicas, none, any clocks", "admission replicas wild_clocks"),
          holds("call numbers wrap; bitmaps and watermarks", "records"),
          holds("sequence numbers wrap, any clocks", "sequence"),
          holds("the paper's five timers, corrected", "paper"),
          paper("4.2: Lt is stored for Texpire", "stores_lifetime", 1),
          paper("4.2: only the pruned list finds duplicates", "list_only", 1),
          paper("4.2: a message is valid at Texpire", "valid_at_expiry", 1),
          paper("4.2: only the first ACK opens its channel", "only_first_ack_opens", 8),
          paper("5: LT < SN/R, with serial arithmetic", "small_space", 1),
          paper("6.3: Ts3 is short once LAST is sent", "short_ts3_when_sent", 2),
          paper("6.3: Tr1 is not frozen at LAST", "tr1_not_frozen", 2),
          paper("3.2: Ts3 = Ts1 + LT", "prose_ts3", 2),
          paper("6.3: Tr2 = epsilon", "prose_tr2", 5),
          limit("no state directory, clocks beyond epsilon", "admission wild_clocks"),
          limit("an address changes hands, clocks beyond epsilon", STORED + " handover"),
          limit("an owner and a non-owner answer at once", "admission replicas first_owns"),
          broken("no stored fence", STORED + " no_fence", TWICE),
          broken("a verdict past the lease", STORED + " no_lease", TWICE),
          broken("the mark is trusted after a reboot", STORED + " trust_mark_on_reboot", TWICE),
          broken("a start drops the old lease", STORED + " forget_fence_on_start", TWICE),
          broken(
              "a refusal does not raise the mark", STORED + " no_mark_on_refusal", FALSE_OUTCOME),
          broken("no fence at the start time", "admission no_address_fence", TWICE),
          broken("a fence at start + epsilon", "admission short_address_fence", TWICE),
          broken("a call from the future is admitted", "admission no_ahead_test", TWICE),
          broken("an id outlives its records", "admission replicas id_outlives_process", TWICE),
          broken("the target is not tested", "admission replicas no_target_test", TWICE),
          broken("a call is re-aimed twice", "admission replicas reaim_twice", TWICE),
          broken("a hint is taken as a verdict", "admission hint_is_verdict", FALSE_OUTCOME),
          broken("a cancel leaves no record", "admission cancel_leaves_no_record", FALSE_OUTCOME),
          broken("overload leaves no watermark", "admission no_watermark", FALSE_OUTCOME),
          broken("a record goes before Texpire", "admission release_before_expiry", TWICE),
          broken(
              "an unacknowledged record goes early", "admission no_settle_window", FALSE_OUTCOME),
          broken("a refusal after the settle window", "admission refuse_for_ever", FALSE_OUTCOME),
          broken("no expiry test at the start", "admission no_start_test", "no_late_start"),
          broken("a clock steps back", "admission clock_steps_back", TWICE),
          broken("an id is hinted to a fenced call", MIXED + " hints_id_when_fenced", TWICE),
          broken(
              "an id is hinted to a call from the future", MIXED + " hints_id_when_ahead", TWICE),
          broken("a block's birth time can fall", "records block_keeps_last_born", TWICE),
          broken("a block's Tr1 can fall", "records block_keeps_last_tr1", TWICE),
          broken("a block is cleared before Tr1", "records block_always_clears", TWICE),
          broken("a block is dropped before Tr1", "records block_ends_early", TWICE),
          broken("a new session has no watermark", "records session_starts_blank", FALSE_OUTCOME),
          broken(
              "a session ends before its watermark", "records session_ends_early", FALSE_OUTCOME),
          broken(
              "a watermark is not prolonged",
              "records watermark_keeps_first_expiry",
              FALSE_OUTCOME),
          broken("no serial arithmetic", "sequence no_serial_test", "theorem_3"),
          broken("a message's stamp is not tested", "sequence no_stamp_test", "theorem_3"),
          broken("a lap starts unacknowledged", "sequence no_wait_for_ack", "theorem_3"),
          broken("a lap starts unexpired", "sequence no_wait_for_expiry", "theorem_3"),
          broken("an ACK's stamp is not tested", "sequence no_ack_stamp_test", "theorem_6"),
          broken("no Ts2", "paper no_ts2", "theorem_3"),
          broken("Tr1 = Texpire", "paper short_tr1", "theorem_7"));

  private Checks() {}

  private static Check holds(String title, String run) {
    return check(PROMISE, title, run, null);
  }

  private static Check paper(String title, String setting, int theorem) {
    return check(PAPER, title, "paper " + setting, "theorem_" + theorem);
  }

  private static Check limit(String title, String run) {
    return check(LIMIT, title, run, TWICE);
  }

  private static Check broken(String title, String run, String violates) {
    return check(BROKEN, title, run, violates);
  }

  /** {@code run} is a model's name, then its settings. */
  private static Check check(Check.Kind kind, String title, String run, @Nullable String violates) {
    List<String> words = Splitter.on(' ').splitToList(run);
    return new Check(kind, title, words.get(0), words.subList(1, words.size()), violates);
  }
}
