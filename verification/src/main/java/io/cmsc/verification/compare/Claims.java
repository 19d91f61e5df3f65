package io.cmsc.verification.compare;

/** What the papers say of each experiment, or an empty string if they say nothing. */
final class Claims {
  private Claims() {}

  static String of(Experiment experiment, Contender contender) {
    return switch (contender) {
      case CMSC_STORED, CMSC -> ofCmsc(experiment);
      case DELTA_T -> ofDeltaT(experiment);
      case DELAYED, INCARNATIONS, CLOCK -> ofHandshake(experiment, contender);
    };
  }

  private static String ofCmsc(Experiment experiment) {
    return switch (experiment) {
      case PACKETS_TO_ACKNOWLEDGE -> "2";
      case PACKETS_IN_ALL -> "2, with no reply to acknowledge";
      case DELAY -> "one transit";
      case SENDER_CRASH -> "none";
      case RECEIVER_CRASH, RECEIVER_POWER_LOSS -> "none, with stable storage";
      case SENDER_RECORD -> "until LAST is acknowledged";
      case RECEIVER_RECORD -> "LT + epsilon";
      case IDLE -> "a message every LT at least";
      case OLD_PACKETS -> "rejected as expired";
      case CLOCK_SET_BACK, CLOCK_AHEAD -> "assumes monotonic clocks within epsilon";
    };
  }

  private static String ofDeltaT(Experiment experiment) {
    return switch (experiment) {
      case PACKETS_TO_ACKNOWLEDGE, PACKETS_IN_ALL -> "2";
      case DELAY -> "one transit";
      case SENDER_CRASH, RECEIVER_CRASH, RECEIVER_POWER_LOSS, SENDER_RECORD -> "3 delta-t";
      case RECEIVER_RECORD -> "2 delta-t";
      case OLD_PACKETS -> "assumes that none outlives MPL";
      case IDLE, CLOCK_SET_BACK, CLOCK_AHEAD -> "";
    };
  }

  private static String ofHandshake(Experiment experiment, Contender contender) {
    boolean clock = contender == Contender.CLOCK;
    return switch (experiment) {
      case PACKETS_IN_ALL -> "5 (Fletcher and Watson); 6 (Biersack and Feldmeier)";
      case DELAY -> "three transits";
      case SENDER_CRASH, RECEIVER_CRASH, RECEIVER_POWER_LOSS ->
          contender == Contender.DELAYED ? "MPL" : "none";
      case SENDER_RECORD, RECEIVER_RECORD ->
          clock ? "until the close" : "until the close, and its last number for MPL";
      case IDLE -> clock ? "must resynchronize, even when idle" : "";
      case OLD_PACKETS ->
          clock ? "assumes that none outlives a lap" : "assumes that none outlives MPL";
      case PACKETS_TO_ACKNOWLEDGE, CLOCK_SET_BACK, CLOCK_AHEAD -> "";
    };
  }
}
