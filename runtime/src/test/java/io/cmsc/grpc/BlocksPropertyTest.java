package io.cmsc.grpc;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.InternalMetadata;
import io.grpc.Metadata;
import io.grpc.StatusRuntimeException;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Seeded properties of a call's bytes. */
class BlocksPropertyTest {
  private static final int MAX_BLOCK_BYTES = 8192;
  private static final HexFormat HEX = HexFormat.of();
  private static final List<String> NAMES =
      List.of("grpc-status", "user-agent", "a", "trace-bin", "n".repeat(130));

  private final Random random = new Random(1);

  /** Writes down the parts, so that the pieces of a run of messages join up. */
  private static final class Parts implements BlockReader.Sink {
    final StringBuilder text = new StringBuilder();
    long messageBytes;

    @Override
    public void onMessageBytes(byte[] bytes, int offset, int length) {
      text.append(HEX.formatHex(bytes, offset, offset + length));
      messageBytes += length;
    }

    @Override
    public void onBlock(int kind, byte[] bytes, int offset, int length) {
      text.append(block(kind, Arrays.copyOfRange(bytes, offset, offset + length)));
    }

    static String block(int kind, byte[] body) {
      return "[" + kind + ":" + HEX.formatHex(body) + "]";
    }
  }

  @Test
  void anySplitGivesThePartsThatWereWritten() {
    for (int round = 0; round < 1000; round++) {
      StringBuilder expected = new StringBuilder();
      byte[] bytes = stream(expected);
      Parts parts = new Parts();
      BlockReader reader = new BlockReader(parts, MAX_BLOCK_BYTES);

      feed(reader, bytes, 1 << random.nextInt(9));

      assertThat(parts.text.toString()).as("round %d", round).isEqualTo(expected.toString());
      assertThat(reader.partialBytes()).isZero();
      assertThat(reader.takeBlockBytes() + parts.messageBytes).isEqualTo(bytes.length);
    }
  }

  @Test
  void anySplitOfDamagedBytesGivesTheSamePartsAndTheSameRefusal() {
    int refused = 0;
    for (int round = 0; round < 2000; round++) {
      byte[] bytes = damage(stream(new StringBuilder()));
      String byBytes = read(bytes, 1);

      assertThat(read(bytes, 1 << random.nextInt(12))).as("round %d", round).isEqualTo(byBytes);
      refused += byBytes.contains("maxInboundMetadataSize") ? 1 : 0;
    }
    assertThat(refused).isPositive();
  }

  @Test
  void aRequestHeadReadsBackAsItWasWritten() {
    for (int round = 0; round < 1000; round++) {
      String method = "é/" + "m".repeat(random.nextInt(200));
      String authority = "h".repeat(random.nextInt(3));
      Metadata metadata = metadata();
      byte[] block = Blocks.requestHead(method, authority, metadata);

      Blocks.RequestHead head = readHead(block);

      assertThat(ByteBuffer.wrap(block).getInt(1)).isEqualTo(block.length - Blocks.PREFIX_BYTES);
      assertThat(head.method()).isEqualTo(method);
      assertThat(head.authority()).isEqualTo(authority);
      assertThat(InternalMetadata.serialize(head.metadata()))
          .isDeepEqualTo(InternalMetadata.serialize(metadata));
    }
  }

  @Test
  void aDamagedHeadIsReadOrRefusedWithAStatus() {
    int refused = 0;
    for (int round = 0; round < 5000; round++) {
      try {
        readHead(damage(Blocks.requestHead("a/b", "h", metadata())));
      } catch (StatusRuntimeException e) {
        refused++;
        assertThat(e).hasMessageStartingWith("INTERNAL: The peer sent malformed");
      }
    }
    assertThat(refused).isBetween(100, 4900);
  }

  private static Blocks.RequestHead readHead(byte[] block) {
    return Blocks.readRequestHead(block, Blocks.PREFIX_BYTES, block.length - Blocks.PREFIX_BYTES);
  }

  private String read(byte[] bytes, int maxPiece) {
    Parts parts = new Parts();
    try {
      feed(new BlockReader(parts, MAX_BLOCK_BYTES), bytes, maxPiece);
    } catch (StatusRuntimeException e) {
      parts.text.append(e.getMessage());
    }
    return parts.text.toString();
  }

  private void feed(BlockReader reader, byte[] bytes, int maxPiece) {
    for (int at = 0; at < bytes.length; ) {
      int length = Math.min(bytes.length - at, 1 + random.nextInt(maxPiece));
      ByteBuffer piece = ByteBuffer.wrap(bytes, at, length);
      reader.read(random.nextBoolean() ? piece : piece.slice());
      at += length;
    }
  }

  /** Messages and blocks, some empty and some of an unknown kind. */
  private byte[] stream(StringBuilder expected) {
    ByteArrayOutputStream stream = new ByteArrayOutputStream();
    for (int parts = random.nextInt(6); parts >= 0; parts--) {
      int kind = List.of(0, 1, Blocks.HEAD, Blocks.TRAILERS, 0xFF).get(random.nextInt(5));
      byte[] body = bytes(random.nextInt(1 << random.nextInt(9)));
      ByteBuffer part = ByteBuffer.allocate(Blocks.PREFIX_BYTES + body.length);
      stream.writeBytes(part.put((byte) kind).putInt(body.length).put(body).array());
      expected.append(kind < Blocks.HEAD ? HEX.formatHex(part.array()) : Parts.block(kind, body));
    }
    return stream.toByteArray();
  }

  private Metadata metadata() {
    byte[][] entries = new byte[2 * random.nextInt(8)][];
    for (int i = 0; i < entries.length; i += 2) {
      entries[i] = NAMES.get(random.nextInt(NAMES.size())).getBytes(US_ASCII);
      entries[i + 1] = bytes(random.nextInt(1 << random.nextInt(9)));
    }
    return InternalMetadata.newMetadata(entries);
  }

  private byte[] damage(byte[] bytes) {
    for (int edits = random.nextInt(4); edits >= 0; edits--) {
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
    }
    return bytes;
  }

  private byte[] bytes(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }
}
