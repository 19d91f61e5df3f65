package io.cmsc.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Seeded properties of the datagram's layers. */
class DatagramPropertyTest {
  private static final List<SharedKey> KEYS =
      List.of(SharedKey.of("test", new byte[SharedKey.SECRET_BYTES]));
  private static final InetSocketAddress PEER =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 7000);

  private final Random random = new Random(1);

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aDatagramOpensWholeAndNotOnceABitOrItsLengthChanges(boolean sealed) {
    KeyRing keys = sealed ? () -> KEYS : null;
    Envelope client = Envelope.of(Envelope.Side.CLIENT, keys, random);
    Envelope server = Envelope.of(Envelope.Side.SERVER, keys, random);
    for (int round = 0; round < 10; round++) {
      byte[] body = bytes(round * round);
      ByteBuffer out = ByteBuffer.allocate(200).position(client.bodyOffset()).put(body);
      client.close(out, client.sendingKey());
      byte[] datagram = Arrays.copyOf(out.array(), out.limit());

      for (int bit = 0; bit < 8 * datagram.length; bit++) {
        byte[] damaged = datagram.clone();
        damaged[bit / 8] ^= (byte) (1 << bit % 8);
        assertThat(server.open(ByteBuffer.wrap(damaged))).isNotEqualTo(Envelope.Opened.OK);
      }
      for (int length = 0; length < datagram.length + 8; length++) {
        Envelope.Opened opened = server.open(ByteBuffer.wrap(Arrays.copyOf(datagram, length)));
        assertThat(opened == Envelope.Opened.OK).isEqualTo(length == datagram.length);
      }
      assertThat(client.open(ByteBuffer.wrap(datagram))).isEqualTo(Envelope.Opened.MALFORMED);
      assertThat(server.open(ByteBuffer.wrap(datagram))).isEqualTo(Envelope.Opened.OK);
      assertThat(server.body()).isEqualTo(ByteBuffer.wrap(body));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anyHeaderThatIsReadIsWrittenBackTheSame(boolean toClient) {
    int read = 0;
    for (int round = 0; round < 2000; round++) {
      byte[] bytes = bytes(Header.bytes(toClient));
      Header header = new Header();
      assertThat(header.read(ByteBuffer.wrap(bytes, 0, random.nextInt(bytes.length)), toClient))
          .isFalse();
      if (header.read(ByteBuffer.wrap(bytes), toClient)) {
        read++;
        ByteBuffer out = ByteBuffer.allocate(bytes.length);
        header.write(out, toClient);
        assertThat(out.array()).isEqualTo(bytes);
        assertThat(header.timeNanos).isBetween(0L, Header.MAX_TIME_NANOS - 1);
        assertThat(header.echoNanos).isBetween(0L, Header.MAX_TIME_NANOS - 1);
      }
    }
    assertThat(read).isBetween(100, 1900);
  }

  @Test
  void anyFrameThatIsReadIsWrittenBackAsTheStartOfItself() {
    Set<FrameType> seen = EnumSet.noneOf(FrameType.class);
    for (int round = 0; round < 30_000; round++) {
      byte[] bytes = likelyFrame();
      Frame frame = new Frame();
      frame.wrap(ByteBuffer.wrap(bytes));
      if (frame.next() && frame.type != FrameType.OTHER) {
        byte[] written = rewrite(frame, bytes);
        if (written.length > 0) {
          seen.add(frame.type);
          // What follows the fields is a later release's extension, and only the length tells of
          // it.
          assertThat(written[0]).isEqualTo(bytes[0]);
          assertThat(Arrays.copyOfRange(written, 3, written.length))
              .as("%s, in round %d", frame.type, round)
              .isEqualTo(Arrays.copyOfRange(bytes, 3, written.length));
        }
        assertThat(frame.next()).isFalse();
        assertThat(frame.isMalformed()).isFalse();
      }
    }
    assertThat(seen).isEqualTo(EnumSet.complementOf(EnumSet.of(FrameType.OTHER)));
  }

  @Test
  void aFrameThatIsCutShortIsMalformedAndTheDissectorSaysSo() {
    for (int round = 0; round < 2000; round++) {
      byte[] bytes = likelyFrame();
      ByteBuffer body = ByteBuffer.allocate(200);
      new Header().write(body, false);
      body.put(bytes, 0, 1 + random.nextInt(bytes.length - 1)).flip();

      assertThat(Dissector.describe("<-", PEER, body.limit(), body, false))
          .hasLineCount(2)
          .endsWith("malformed frame");
    }
  }

  @Test
  void aVersionAnswerNamesItsClientAndSurvivesNoDamage() {
    for (int round = 0; round < 500; round++) {
      Header header = new Header();
      header.clientId = random.nextLong();
      header.path = random.nextInt();
      Envelope client = Envelope.of(Envelope.Side.CLIENT, null, random);
      ByteBuffer datagram = ByteBuffer.allocate(100).position(client.bodyOffset());
      header.write(datagram, false);
      client.close(datagram, SharedKey.PLAINTEXT);

      byte[] answer = VersionAnswer.to(datagram);

      assertThat(VersionAnswer.read(ByteBuffer.wrap(answer)))
          .isEqualTo(new VersionAnswer(1, 1, header.clientId, header.path));
      assertThat(VersionAnswer.to(ByteBuffer.wrap(answer))).isNull();
      answer[random.nextInt(answer.length)] ^= (byte) (1 + random.nextInt(255));
      assertThat(VersionAnswer.read(ByteBuffer.wrap(answer))).isNull();
    }
  }

  /** A true type and length, then small bytes, which often make valid times, counts and kinds. */
  private byte[] likelyFrame() {
    int length = random.nextInt(70);
    ByteBuffer frame = ByteBuffer.allocate(FrameType.PREFIX_BYTES + length);
    frame.put((byte) random.nextInt(FrameType.values().length + 1)).putShort((short) length);
    while (frame.hasRemaining()) {
      frame.put((byte) random.nextInt(random.nextInt(8) == 0 ? 256 : 8));
    }
    return frame.array();
  }

  /** Writes the frame again; or nothing, if it is a hint of a later release. */
  private static byte[] rewrite(Frame in, byte[] original) {
    ByteBuffer out = ByteBuffer.allocate(original.length);
    byte[] tail = new byte[in.tailBytes];
    in.copyPayload(tail, 0);
    int number = in.number;
    long born = in.bornNanos;
    switch (in.type) {
      case DATA -> {
        Target target = in.has(Frame.TARGETED) ? in.target : null;
        FrameWriter.data(
            out, number, born, in.flags, in.sequence, in.expiresNanos, target, tail.length);
        out.put(tail);
      }
      case ACK -> {
        FrameWriter.ack(
            out, number, born, in.flags, in.sequence, in.expiresNanos, in.credit, in.rangeCount());
        for (int range = 0; range < in.rangeCount(); range++) {
          FrameWriter.range(out, in.rangeStart(range), in.rangeLength(range));
        }
      }
      case DONE -> FrameWriter.done(out, number, born);
      case CANCEL -> FrameWriter.cancel(out, number, born, in.flags, in.expiresNanos, in.target);
      case INQUIRY -> FrameWriter.inquiry(out, number, born);
      case REFUSED, ABORTED -> {
        assertThat(in.text().chars()).noneMatch(Character::isISOControl);
        FrameWriter.failure(out, in.type, number, born, in.code, "?".repeat(tail.length));
        out.put(out.position() - tail.length, tail);
      }
      case HINT -> {
        if (in.hint != null) {
          FrameWriter.hint(out, number, born, in.flags, in.hint);
        }
      }
      case PROBE -> FrameWriter.probe(out, in.target);
      case PROBE_ANSWER -> FrameWriter.probeAnswer(out, in.flags);
      case CHALLENGE, PROOF -> FrameWriter.token(out, in.type, in.token);
      case OTHER -> {}
    }
    return Arrays.copyOf(out.array(), out.position());
  }

  private byte[] bytes(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }
}
