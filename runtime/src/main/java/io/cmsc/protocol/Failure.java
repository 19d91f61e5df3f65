package io.cmsc.protocol;

/** Why a call ended without its reply: one of gRPC's status codes, and words for a person. */
public record Failure(int code, String text) {
  public static final int CANCELLED = 1;
  public static final int DEADLINE_EXCEEDED = 4;
  public static final int RESOURCE_EXHAUSTED = 8;
  public static final int UNAVAILABLE = 14;
  public static final int UNAUTHENTICATED = 16;

  static Failure unavailable(String text) {
    return new Failure(UNAVAILABLE, text);
  }

  static Failure exhausted(String text) {
    return new Failure(RESOURCE_EXHAUSTED, text);
  }

  /** Formats a duration for a failure's text. */
  static String millis(long nanos) {
    return Math.round(nanos / 1e5) / 10.0 + " ms";
  }
}
