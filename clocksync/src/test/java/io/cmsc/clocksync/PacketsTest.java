package io.cmsc.clocksync;

import static io.cmsc.clocksync.FakeHost.MS;
import static io.cmsc.clocksync.FakeHost.SECOND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.cmsc.clocksync.Answer.Failure;
import io.cmsc.clocksync.Answer.Kind;
import io.cmsc.clocksync.Answer.Sample;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PacketsTest {
  private static final long NOW = FakeHost.nanos(Instant.parse("2030-01-01T00:00:00Z"));
  private static final long NONCE = 0x0123456789abcdefL;

  private static byte[] reply() {
    return NtpPackets.reply(NtpPackets.request(NONCE), 48, NOW, new FixedClock(NOW), 2);
  }

  private static Answer read(byte[] reply, int length) {
    return NtpPackets.readReply(reply, length, NONCE, 0, 2 * MS, NOW);
  }

  @Test
  void distanceIsHalfOfEachDelayPlusTheDispersion() {
    byte[] reply = reply();
    // A root delay of 1/4 s, and a root dispersion of 1/2 s.
    ByteBuffer.wrap(reply).putInt(4, 0x4000).putInt(8, 0x8000);
    Sample sample = (Sample) read(reply, 48);
    assertThat(sample.offsetNanos()).isEqualTo(NOW - MS);
    assertThat(sample.distanceNanos()).isBetween(626 * MS, 626 * MS + 2000);
  }

  @ParameterizedTest
  @CsvSource({
    "0, 23, STRAY, not an NTP reply",
    "0, 04, STRAY, not an NTP reply",
    "0, 2c, STRAY, not an NTP reply",
    "31, 00, STRAY, origin",
    "0, e4, UNUSABLE, leap alarm",
    "1, 00, UNUSABLE, stratum 0",
    "1, 10, UNUSABLE, stratum 16",
    "1, ff, UNUSABLE, stratum 255",
    "3, 7f, UNUSABLE, admits",
    "4, ffffffff, UNUSABLE, admits",
    "8, 80000000, UNUSABLE, admits",
    "32, 0000000000000000, UNUSABLE, no time",
    "40, 0000000000000000, UNUSABLE, no time",
    "44, 80000000, UNUSABLE, contradict",
    "36, 80000000, UNUSABLE, contradict",
    "1, 000000000000000000000052415445, SLOW_DOWN, RATE",
    "1, 000000000000000000000044454e59, DENIED, DENY",
    "1, 000000000000000000000044454e590000000000000000ff, STRAY, origin"
  })
  void discardsAReplyWithTheseBytes(int offset, String hex, Kind kind, String reason) {
    byte[] reply = reply();
    ByteBuffer.wrap(reply).put(offset, HexFormat.of().parseHex(hex));
    Failure failure = (Failure) read(reply, 48);
    assertThat(failure.kind()).isEqualTo(kind);
    assertThat(failure.reason()).contains(reason);
  }

  @ParameterizedTest
  @CsvSource({
    "ffffffff80000000, 2036-02-07T06:28:20Z, 2036-02-07T06:28:15.5Z",
    "0000000180000000, 2036-02-07T06:28:10Z, 2036-02-07T06:28:17.5Z",
    "1000000000000000, 1970-01-01T00:00:00Z, 2044-08-10T03:52:32Z",
    "83aa7e8000000000, 2030-01-01T00:00:00Z, 1970-01-01T00:00:00Z"
  })
  void choosesTheEra(String stamp, Instant host, Instant expected) {
    assertThat(NtpPackets.toUnixNanos(Long.parseUnsignedLong(stamp, 16), FakeHost.nanos(host)))
        .isEqualTo(FakeHost.nanos(expected));
  }

  @Test
  void stampsKeepNanoseconds() {
    Random random = new Random(1);
    for (int i = 0; i < 20_000; i++) {
      long time = NOW + random.nextLong(-1L << 60, 1L << 60);
      assertThat(NtpPackets.toUnixNanos(NtpPackets.toStamp(time), NOW)).isEqualTo(time);
    }
    long newEra = FakeHost.nanos(Instant.parse("2036-02-07T06:28:16Z"));
    assertThat(NtpPackets.toStamp(newEra)).isNotZero();
  }

  @Test
  void aMangledReplyIsRefusedOrGivesASaneSample() {
    Random random = new Random(2);
    int samples = 0;
    for (int i = 0; i < 50_000; i++) {
      byte[] reply = mangle(reply(), random);
      int length = random.nextInt(10) == 0 ? random.nextInt(48) : 48;
      if (read(reply, length) instanceof Sample sample) {
        samples++;
        assertThat(length).isEqualTo(48);
        assertThat(reply[0] & 7).isEqualTo(4);
        assertThat(reply[0] & 0xc0).isNotEqualTo(0xc0);
        assertThat(reply[1]).isBetween((byte) 1, (byte) 15);
        assertThat(ByteBuffer.wrap(reply).getLong(24)).isEqualTo(NONCE);
        assertThat(sample.distanceNanos()).isBetween(0L, 7 * SECOND);
      }
    }
    assertThat(samples).isBetween(1000, 49_000);
  }

  @Test
  void theServerAnswersOnlyClientsAndNeverAmplifies() {
    Random random = new Random(3);
    for (int i = 0; i < 20_000; i++) {
      byte[] request = new byte[random.nextInt(100)];
      random.nextBytes(request);
      byte[] reply = NtpPackets.reply(request, request.length, NOW, new FixedClock(NOW), 2);
      boolean valid =
          request.length >= 48
              && (request[0] & 7) == 3
              && (request[0] >> 3 & 7) >= 1
              && (request[0] >> 3 & 7) <= 4;
      assertThat(reply != null).isEqualTo(valid);
      if (valid) {
        assertThat(reply).hasSize(48);
        assertThat(ByteBuffer.wrap(reply).getLong(24))
            .isEqualTo(ByteBuffer.wrap(request).getLong(40));
      }
    }
  }

  @Test
  void anUnsynchronizedServerRaisesTheAlarm() {
    BoundedClock lost = new FixedClock(NOW, 0, ClockStatus.UNSYNCHRONIZED);
    byte[] reply = NtpPackets.reply(NtpPackets.request(NONCE), 48, NOW, lost, 2);
    assertThat(((Failure) read(reply, 48)).reason()).contains("leap alarm");
  }

  /** Updated 1,000 s ago, every 16 s; correction -1/4 s, root delay 1/4 s, dispersion 1/2 s. */
  private static byte[] chronyReport() {
    return ByteBuffer.allocate(104)
        .put(0, HexFormat.of().parseHex("0602000000210005"))
        .putInt(16, (int) NONCE)
        .putLong(56, NOW / SECOND - 1000)
        .putInt(68, 0x01800000)
        .putInt(92, 0x00800000)
        .putInt(96, 0x02800000)
        .putInt(100, 0x0c800000)
        .array();
  }

  @Test
  void chronysBoundCountsItsCorrectionDistanceAndAge() {
    Sample sample = (Sample) ChronyPackets.readReply(chronyReport(), 104, NONCE, 0, NOW, 50e-6);
    assertThat(sample.offsetNanos()).isEqualTo(NOW);
    assertThat(sample.distanceNanos()).isCloseTo((250 + 125 + 500 + 50) * MS, within(30_000L));
    assertThat(sample.coasting()).isTrue();
  }

  @Test
  void aMangledChronyReportIsRefusedOrGivesASaneSample() {
    Random random = new Random(4);
    int samples = 0;
    for (int i = 0; i < 20_000; i++) {
      int length = random.nextInt(10) == 0 ? random.nextInt(104) : 104;
      if (ChronyPackets.readReply(mangle(chronyReport(), random), length, NONCE, 0, NOW, 50e-6)
          instanceof Sample sample) {
        samples++;
        assertThat(length).isEqualTo(104);
        assertThat(sample.distanceNanos()).isBetween(1L, 1L << 60);
      }
    }
    assertThat(samples).isBetween(1000, 19_000);
  }

  private static byte[] mangle(byte[] packet, Random random) {
    for (int n = random.nextInt(6); n >= 0; n--) {
      packet[random.nextInt(packet.length)] = (byte) random.nextInt();
    }
    return packet;
  }
}
