package io.cmsc.verification.simulate;

import java.util.Locale;

/** What a run can find broken. */
enum Promise {
  AT_MOST_ONCE,
  NO_LATE_START,
  TRUE_OUTCOME,
  /** Each end reads its own call's bytes, whole and in order. */
  RIGHT_BYTES,
  /** A call keeps its name and times, and no number is reused while its old use may be valid. */
  SAFE_NUMBERS,
  LIMITS,
  AMPLIFICATION,
  SETTLING,
  PROGRESS,
  RELEASE,
  NO_EXCEPTION;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
