package io.cmsc.grpc;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.CodedOutputStream;
import io.grpc.InternalMetadata;
import io.grpc.Metadata;
import io.grpc.Status;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * The parts of a call's bytes that are not messages. They have the same five-byte prefix.
 *
 * <pre>
 *   request    HEAD (method, authority, metadata), messages
 *   reply      HEAD (metadata) and messages, if there are any; then TRAILERS (metadata)
 *
 *   prefix     kind (1), length (4)
 *   string     length (varint), bytes
 *   metadata   for each entry: a varint n, then n - 16 bytes of name or, if n &lt; 16, none and the
 *              name is COMMON_NAMES[n]; then the value, as a string
 * </pre>
 */
final class Blocks {
  static final int PREFIX_BYTES = 5;
  static final int HEAD = 0x80;
  static final int TRAILERS = 0x81;

  private static final int LITERAL = 16;
  private static final int ENTRY_OVERHEAD_BYTES = 32;
  private static final byte[][] COMMON_NAMES =
      Stream.of(
              "grpc-status",
              "grpc-message",
              "grpc-timeout",
              "grpc-encoding",
              "grpc-accept-encoding",
              "user-agent")
          .map(name -> name.getBytes(US_ASCII))
          .toArray(byte[][]::new);
  private static final byte[][] NO_STRINGS = new byte[0][];

  /** What a request starts with. */
  record RequestHead(String method, String authority, Metadata metadata) {}

  private Blocks() {}

  static byte[] requestHead(String method, String authority, Metadata metadata) {
    return encode(HEAD, new byte[][] {method.getBytes(UTF_8), authority.getBytes(UTF_8)}, metadata);
  }

  static byte[] encode(int kind, Metadata metadata) {
    return encode(kind, NO_STRINGS, metadata);
  }

  private static byte[] encode(int kind, byte[][] strings, Metadata metadata) {
    byte[][] entries = InternalMetadata.serialize(metadata);
    int size = 0;
    for (byte[] string : strings) {
      size += CodedOutputStream.computeByteArraySizeNoTag(string);
    }
    for (int i = 0; i < entries.length; i += 2) {
      int tag = tagOf(entries[i]);
      size += CodedOutputStream.computeUInt32SizeNoTag(tag) + Math.max(0, tag - LITERAL);
      size += CodedOutputStream.computeByteArraySizeNoTag(entries[i + 1]);
    }
    byte[] block = new byte[PREFIX_BYTES + size];
    ByteBuffer.wrap(block).put((byte) kind).putInt(size);
    Cursor out = new Cursor(block, PREFIX_BYTES, size);
    for (byte[] string : strings) {
      out.putString(string);
    }
    for (int i = 0; i < entries.length; i += 2) {
      int tag = tagOf(entries[i]);
      out.putVarint(tag);
      if (tag >= LITERAL) {
        out.put(entries[i]);
      }
      out.putString(entries[i + 1]);
    }
    return block;
  }

  private static int tagOf(byte[] name) {
    for (int index = 0; index < COMMON_NAMES.length; index++) {
      if (Arrays.equals(name, COMMON_NAMES[index])) {
        return index;
      }
    }
    return LITERAL + name.length;
  }

  static RequestHead readRequestHead(byte[] bytes, int offset, int length) {
    Cursor in = new Cursor(bytes, offset, length);
    return new RequestHead(in.text(), in.text(), readMetadata(in));
  }

  static Metadata readMetadata(byte[] bytes, int offset, int length) {
    return readMetadata(new Cursor(bytes, offset, length));
  }

  private static Metadata readMetadata(Cursor in) {
    byte[][] entries = new byte[4][];
    int count = 0;
    while (in.hasMore()) {
      int tag = in.varint();
      if (tag >= COMMON_NAMES.length && tag <= LITERAL) {
        throw malformed("metadata name");
      }
      if (count == entries.length) {
        entries = Arrays.copyOf(entries, 2 * count);
      }
      entries[count++] = tag < LITERAL ? COMMON_NAMES[tag] : in.take(tag - LITERAL);
      entries[count++] = in.take(in.varint());
    }
    return InternalMetadata.newMetadata(count / 2, entries);
  }

  /**
   * Returns the size of a block as HTTP/2 would count it, since an entry costs memory however short
   * it is. Throws a status if that is over the limit.
   */
  static int weigh(int length, Metadata metadata, int maxBytes) {
    long bytes = length + (long) ENTRY_OVERHEAD_BYTES * InternalMetadata.headerCount(metadata);
    checkSize(bytes, maxBytes);
    return (int) bytes;
  }

  static void checkSize(long bytes, int maxBytes) {
    if (bytes > maxBytes) {
      throw Status.RESOURCE_EXHAUSTED
          .withDescription(
              "Metadata of " + bytes + " bytes is over maxInboundMetadataSize, " + maxBytes)
          .asRuntimeException();
    }
  }

  static RuntimeException malformed(String what) {
    return Status.INTERNAL.withDescription("The peer sent malformed " + what).asRuntimeException();
  }
}
