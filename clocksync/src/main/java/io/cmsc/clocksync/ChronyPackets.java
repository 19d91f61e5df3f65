package io.cmsc.clocksync;

import io.cmsc.clocksync.Answer.Failure;
import io.cmsc.clocksync.Answer.Kind;
import io.cmsc.clocksync.Answer.Sample;
import java.nio.ByteBuffer;

/**
 * The "tracking" request of chronyd's monitoring protocol, version 6, and its report.
 *
 * <pre>
 * request  0 version  1 type  4 command  8 sequence; padded to the length of the report
 * report   0 version  1 type  4 command  6 kind  8 status  16 sequence
 *          28 reference id  54 leap  56 time of the last update (seconds, 8 bytes)
 *          68 correction  92 root delay  96 root dispersion  100 update interval
 * </pre>
 */
final class ChronyPackets {
  static final int LENGTH = 104;

  private static final byte VERSION = 6;
  private static final byte REQUEST = 1;
  private static final byte REPLY = 2;
  private static final short TRACKING_COMMAND = 33;
  private static final short TRACKING_REPORT = 5;

  private static final int COMMAND = 4;
  private static final int KIND = 6;
  private static final int STATUS = 8;
  private static final int REQUEST_SEQUENCE = 8;
  private static final int REPLY_SEQUENCE = 16;
  private static final int HEADER_LENGTH = 28;
  private static final int REFERENCE_ID = 28;
  private static final int LEAP = 54;
  private static final int UPDATE_SECONDS = 56;
  private static final int CORRECTION = 68;
  private static final int ROOT_DELAY = 92;
  private static final int ROOT_DISPERSION = 96;
  private static final int UPDATE_INTERVAL = 100;

  private static final int LOCAL_REFERENCE = 0x7f7f0101;
  private static final int MISSED_UPDATES_WHEN_COASTING = 8;
  private static final double MAX_ERROR_SECONDS = 1e9;

  private ChronyPackets() {}

  static byte[] request(long nonce) {
    return ByteBuffer.allocate(LENGTH)
        .put(VERSION)
        .put(REQUEST)
        .putShort(COMMAND, TRACKING_COMMAND)
        .putInt(REQUEST_SEQUENCE, (int) nonce)
        .array();
  }

  /** Gives the host's own time, with the error that chronyd puts on it. */
  static Answer readReply(
      byte[] data, int length, long nonce, long askedAt, long wallOffset, double drift) {
    ByteBuffer report = ByteBuffer.wrap(data);
    if (length < HEADER_LENGTH
        || report.get(1) != REPLY
        || report.getInt(REPLY_SEQUENCE) != (int) nonce) {
      return new Failure(Kind.STRAY, "sent something that is not chronyd's answer");
    }
    if (report.getShort(STATUS) != 0) {
      return new Failure(
          Kind.UNUSABLE, "refused the request with status " + report.getShort(STATUS));
    }
    if (length < LENGTH || report.get(0) != VERSION || report.getShort(KIND) != TRACKING_REPORT) {
      return new Failure(Kind.UNUSABLE, "sent a tracking report in an unknown format");
    }
    int leap = report.getShort(LEAP);
    if (leap < 0 || leap > 2) {
      return new Failure(Kind.UNUSABLE, "is not synchronized");
    }
    // A chronyd that is its own reference has no updates to miss.
    double age =
        report.getInt(REFERENCE_ID) == LOCAL_REFERENCE
            ? 0
            : Math.max(
                0, (double) (askedAt + wallOffset) / 1e9 - (double) report.getLong(UPDATE_SECONDS));
    double error =
        Math.abs(real(report, CORRECTION))
            + Math.abs(real(report, ROOT_DELAY)) / 2
            + Math.abs(real(report, ROOT_DISPERSION))
            + age * drift;
    if (error > MAX_ERROR_SECONDS) {
      return new Failure(Kind.UNUSABLE, "reports an error of decades");
    }
    // Until its second update chronyd gives no interval; 64 s is the one it starts with.
    double interval = real(report, UPDATE_INTERVAL) > 0 ? real(report, UPDATE_INTERVAL) : 64;
    boolean coasting = age > 1 + MISSED_UPDATES_WHEN_COASTING * interval;
    // The report's numbers are rounded to 24 bits, and the wall offset is itself a measurement.
    long distance = (long) Math.ceil(error * (1 + 0x1p-22) * 1e9) + HostTime.OFFSET_ERROR_NANOS;
    return new Sample(wallOffset, distance, askedAt, leap != 0, coasting);
  }

  /** chrony's floating point: a signed 7-bit exponent, then a signed 25-bit coefficient. */
  private static double real(ByteBuffer report, int offset) {
    int bits = report.getInt(offset);
    return Math.scalb((double) ((bits << 7) >> 7), (bits >> 25) - 25);
  }
}
