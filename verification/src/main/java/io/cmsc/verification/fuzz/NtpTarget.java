package io.cmsc.verification.fuzz;

import static com.google.common.base.Verify.verify;

import io.cmsc.clocksync.BoundedClock;
import io.cmsc.clocksync.ClockReading;
import io.cmsc.clocksync.ClockStatus;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** Takes the input as an NTP reply, an NTP request and a report from chronyd. */
final class NtpTarget {
  private static final long NONCE = 7;
  private static final long NOW = Datagrams.START_NANOS;
  private static final Hidden REQUEST = new Hidden("clocksync.NtpPackets", "request", 1);
  private static final Hidden REPLY = new Hidden("clocksync.NtpPackets", "reply", 5);
  private static final Hidden READ_NTP = new Hidden("clocksync.NtpPackets", "readReply", 6);
  private static final Hidden READ_CHRONY = new Hidden("clocksync.ChronyPackets", "readReply", 6);
  private static final Class<?> SAMPLE = Hidden.type("clocksync.Answer$Sample");
  private static final Hidden DISTANCE = new Hidden("clocksync.Answer$Sample", "distanceNanos", 0);

  private static final BoundedClock CLOCK =
      new BoundedClock() {
        @Override
        public long nowNanos() {
          return NOW;
        }

        @Override
        public ClockReading read() {
          return new ClockReading(
              Instant.ofEpochSecond(0, NOW), Optional.empty(), ClockStatus.UNVERIFIED);
        }
      };

  private NtpTarget() {}

  static List<byte[]> seeds() throws IOException {
    byte[] request = (byte[]) REQUEST.get(null, NONCE);
    byte[] reply = (byte[]) REPLY.get(null, request, request.length, NOW, CLOCK, 2);
    ByteBuffer tracking = ByteBuffer.allocate(104).put((byte) 6).put((byte) 2);
    return List.of(request, reply, tracking.putShort(6, (short) 5).putInt(16, (int) NONCE).array());
  }

  static void run(byte[] input) throws IOException {
    checkBound(READ_NTP.get(null, input, input.length, NONCE, 1000L, 500_000L, NOW));
    checkBound(READ_CHRONY.get(null, input, input.length, NONCE, 1000L, NOW, 50e-6));
    if (REPLY.call(null, input, input.length, NOW, CLOCK, 2) instanceof byte[] reply) {
      verify(reply.length <= input.length, "An NTP reply is longer than its request");
      verify(REPLY.call(null, reply, reply.length, NOW, CLOCK, 2) == null, "A reply is answered");
    }
  }

  private static void checkBound(Object answer) throws IOException {
    if (SAMPLE.isInstance(answer)) {
      verify((long) DISTANCE.get(answer) >= 0, "A sample has a negative error: %s", answer);
    }
  }
}
