package io.cmsc.wire;

import org.jspecify.annotations.Nullable;

/** Why a server gave no verdict. It leaves no record, so another copy of the call may yet run. */
public enum Hint {
  WRONG_SERVER(1),
  CLOCK_AHEAD(2),
  RESTARTED(3),
  EXPIRED(4),
  /** The frame cannot create a record, and there is none. */
  NO_RECORD(5);

  private static final Hint[] ALL = values();

  final int code;

  Hint(int code) {
    this.code = code;
  }

  static @Nullable Hint of(int code) {
    for (Hint hint : ALL) {
      if (hint.code == code) {
        return hint;
      }
    }
    return null;
  }
}
