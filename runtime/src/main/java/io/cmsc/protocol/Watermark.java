package io.cmsc.protocol;

import org.jspecify.annotations.Nullable;

/**
 * A recorded refusal, in constant memory, of every call that has no record and was born at or below
 * a time.
 */
final class Watermark {
  private long bornNanos = Long.MIN_VALUE;
  private long expiresNanos;
  private @Nullable Failure reason;

  /** A watermark that refuses all that this one does. */
  Watermark copy() {
    Watermark copy = new Watermark();
    copy.bornNanos = bornNanos;
    copy.reason = reason;
    return copy;
  }

  /** Why a call born then is refused, or null if it is not. */
  @Nullable Failure refusalOf(long born) {
    return born <= bornNanos ? reason : null;
  }

  void refuse(long born, long expires, Failure why) {
    bornNanos = Math.max(bornNanos, born);
    expiresNanos = Math.max(expiresNanos, expires);
    reason = why;
  }

  /** Until then, a call that was told of its refusal could still run if this were forgotten. */
  long expiresNanos() {
    return expiresNanos;
  }
}
