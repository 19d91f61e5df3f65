package io.cmsc.clocksync;

import io.cmsc.clocksync.Answer.Failure;
import io.cmsc.clocksync.Answer.Kind;
import io.cmsc.clocksync.Answer.Sample;
import java.time.Duration;
import org.apache.commons.net.ntp.NtpV3Impl;
import org.apache.commons.net.ntp.NtpV3Packet;
import org.apache.commons.net.ntp.TimeStamp;
import org.jspecify.annotations.Nullable;

/**
 * Writes and judges NTP packets. commons-net has the layout; times are converted here, because it
 * keeps only whole milliseconds.
 */
final class NtpPackets {
  static final int LENGTH = 48;

  private static final long SECOND = 1_000_000_000;
  private static final long SECONDS_FROM_1900_TO_1970 = 2_208_988_800L;
  private static final int LEAP_ALARM = 3;
  private static final int UNSYNCHRONIZED_STRATUM = 16;

  /** A server that admits to a larger error than this is of no use. */
  private static final long MAX_DISTANCE_NANOS = 3 * SECOND;

  /** 2025-01-01. A host that reads earlier has lost its time, and is no guide to the era. */
  private static final long EARLIEST_PIVOT_NANOS = 1_735_689_600L * SECOND;

  /** 2^-20 s, about a microsecond. */
  private static final int OUR_PRECISION = -20;

  /** 127.127.1.1, by custom the reference of a server that trusts its own clock. */
  private static final int LOCAL_REFERENCE = 0x7f7f0101;

  /** "LOCL": at stratum 1 the reference is four letters. */
  private static final int LOCAL_PRIMARY_REFERENCE = 0x4c4f434c;

  private NtpPackets() {}

  /** The transmit stamp is a random number: a forger must guess it, and it tells nothing. */
  static byte[] request(long nonce) {
    NtpV3Impl request = new NtpV3Impl();
    request.setVersion(NtpV3Packet.VERSION_4);
    request.setMode(NtpV3Packet.MODE_CLIENT);
    request.setTransmitTime(new TimeStamp(nonce));
    return request.getDatagramPacket().getData();
  }

  /**
   * Judges a datagram that may answer a request.
   *
   * @param askedAt the monotonic time just before the request was sent
   * @param heardAt the monotonic time just after the datagram came
   * @param roughlyNow Unix nanoseconds, which need only be right to 68 years
   */
  static Answer readReply(
      byte[] data, int length, long nonce, long askedAt, long heardAt, long roughlyNow) {
    NtpV3Impl reply = parse(data, length);
    if (reply == null || reply.getMode() != NtpV3Packet.MODE_SERVER) {
      return new Failure(Kind.STRAY, "sent something that is not an NTP reply");
    }
    // Before the kiss codes, or anybody could silence a server with one forged datagram.
    if (reply.getOriginateTimeStamp().ntpValue() != nonce) {
      return new Failure(Kind.STRAY, "sent a reply with the wrong origin stamp");
    }
    if (reply.getStratum() == 0) {
      return kiss(reply.getReferenceIdString());
    }
    if (reply.getLeapIndicator() == LEAP_ALARM) {
      return new Failure(Kind.UNUSABLE, "is not synchronized (leap alarm)");
    }
    if (reply.getStratum() >= UNSYNCHRONIZED_STRATUM) {
      return new Failure(Kind.UNUSABLE, "is not synchronized (stratum " + reply.getStratum() + ")");
    }
    long receiveStamp = reply.getReceiveTimeStamp().ntpValue();
    long transmitStamp = reply.getTransmitTimeStamp().ntpValue();
    if (receiveStamp == 0 || transmitStamp == 0) {
      return new Failure(Kind.UNUSABLE, "sent a reply with no time in it");
    }
    long received = toUnixNanos(receiveStamp, roughlyNow);
    long transmitted = toUnixNanos(transmitStamp, roughlyNow);
    double admitted =
        shortToNanos(reply.getRootDelay()) / 2
            + shortToNanos(reply.getRootDispersion())
            + Math.scalb((double) SECOND, reply.getPrecision());
    if (admitted > MAX_DISTANCE_NANOS) {
      return new Failure(Kind.UNUSABLE, "admits to an error of more than 3 s");
    }
    long error = (long) Math.ceil(admitted) + 1;
    // However the delay divides between the two ways, neither datagram arrived before it was sent.
    long low = transmitted - heardAt - error;
    long high = received - askedAt + error;
    if (low > high || transmitted < received - 2 * error) {
      return new Failure(Kind.UNUSABLE, "sent times that contradict each other");
    }
    Interval offset = Interval.between(low, high);
    return new Sample(
        offset.middle(), offset.radius(), askedAt, reply.getLeapIndicator() != 0, false);
  }

  /** Returns a server's reply, or null if the datagram is not a client's request. */
  static byte @Nullable [] reply(
      byte[] data, int length, long receivedNanos, BoundedClock clock, int stratum) {
    NtpV3Impl request = parse(data, length);
    if (request == null || request.getMode() != NtpV3Packet.MODE_CLIENT) {
      return null;
    }
    ClockReading reading = clock.read();
    boolean alarm = reading.status() == ClockStatus.UNSYNCHRONIZED;
    NtpV3Impl reply = new NtpV3Impl();
    reply.setVersion(request.getVersion());
    reply.setMode(NtpV3Packet.MODE_SERVER);
    reply.setLeapIndicator(alarm ? LEAP_ALARM : 0);
    reply.setStratum(alarm ? UNSYNCHRONIZED_STRATUM : stratum);
    reply.setPoll(request.getPoll());
    reply.setPrecision(OUR_PRECISION);
    reply.setRootDispersion(toShort(reading.bound().orElse(Duration.ZERO)));
    reply.setReferenceId(stratum == 1 ? LOCAL_PRIMARY_REFERENCE : LOCAL_REFERENCE);
    reply.setOriginateTimeStamp(request.getTransmitTimeStamp());
    TimeStamp received = new TimeStamp(toStamp(receivedNanos));
    reply.setReferenceTime(received);
    reply.setReceiveTimeStamp(received);
    byte[] bytes = reply.getDatagramPacket().getData();
    reply.setTransmitTime(new TimeStamp(toStamp(clock.nowNanos())));
    return bytes;
  }

  /** Never returns zero, which means "no time" and which the start of each era would give. */
  static long toStamp(long unixNanos) {
    long seconds = Math.floorDiv(unixNanos, SECOND) + SECONDS_FROM_1900_TO_1970;
    long stamp = (seconds << 32) | ((Math.floorMod(unixNanos, SECOND) << 32) / SECOND);
    return stamp == 0 ? 1 : stamp;
  }

  /** A stamp's seconds wrap every 136 years, first in 2036: takes the reading nearest to now. */
  static long toUnixNanos(long stamp, long roughlyNow) {
    long pivot = Math.max(roughlyNow, EARLIEST_PIVOT_NANOS) / SECOND;
    int ahead = (int) ((stamp >>> 32) - (pivot + SECONDS_FROM_1900_TO_1970));
    return (pivot + ahead) * SECOND + (((stamp & 0xffffffffL) * SECOND + (1L << 31)) >>> 32);
  }

  private static @Nullable NtpV3Impl parse(byte[] data, int length) {
    if (length < LENGTH) {
      return null;
    }
    NtpV3Impl packet = new NtpV3Impl();
    System.arraycopy(data, 0, packet.getDatagramPacket().getData(), 0, LENGTH);
    return packet.getVersion() >= 1 && packet.getVersion() <= NtpV3Packet.VERSION_4 ? packet : null;
  }

  private static Failure kiss(String code) {
    return switch (code) {
      case "RATE" -> new Failure(Kind.SLOW_DOWN, "asks for fewer requests (kiss-o'-death RATE)");
      case "DENY", "RSTR" ->
          new Failure(Kind.DENIED, "refuses this host (kiss-o'-death " + code + ")");
      default -> new Failure(Kind.UNUSABLE, "is not synchronized (stratum 0)");
    };
  }

  private static double shortToNanos(int fixedPoint) {
    return (double) Integer.toUnsignedLong(fixedPoint) * SECOND / 65_536;
  }

  /** Rounds up; the cast saturates. */
  private static int toShort(Duration duration) {
    return (int) Math.ceil(((double) duration.toSeconds() + duration.toNanosPart() / 1e9) * 65_536);
  }
}
