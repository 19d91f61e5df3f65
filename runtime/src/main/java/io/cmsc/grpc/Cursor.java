package io.cmsc.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/**
 * Reads or writes the varints and strings of one of the {@link Blocks}. Protobuf's coded streams
 * would do, but each is larger than the blocks of a small call. Reading throws a status at bad
 * bytes.
 */
final class Cursor {
  private final byte[] bytes;
  private final int end;
  private int at;

  Cursor(byte[] bytes, int offset, int length) {
    this.bytes = bytes;
    this.at = offset;
    this.end = offset + length;
  }

  void putVarint(int value) {
    int rest = value;
    for (; rest >= 0x80; rest >>>= 7) {
      bytes[at++] = (byte) (rest | 0x80);
    }
    bytes[at++] = (byte) rest;
  }

  void put(byte[] raw) {
    System.arraycopy(raw, 0, bytes, at, raw.length);
    at += raw.length;
  }

  void putString(byte[] string) {
    putVarint(string.length);
    put(string);
  }

  boolean hasMore() {
    return at < end;
  }

  /** Never negative. */
  int varint() {
    long value = 0;
    for (int shift = 0; shift < Integer.SIZE && at < end; shift += 7) {
      byte next = bytes[at++];
      value |= (next & 0x7FL) << shift;
      if (next >= 0 && value <= Integer.MAX_VALUE) {
        return (int) value;
      }
    }
    throw Blocks.malformed("metadata, with a length that is cut short or too large");
  }

  byte[] take(int length) {
    int start = skip(length);
    return Arrays.copyOfRange(bytes, start, start + length);
  }

  String text() {
    int length = varint();
    return new String(bytes, skip(length), length, UTF_8);
  }

  /** Returns where the bytes start. */
  private int skip(int length) {
    if (length > end - at) {
      throw Blocks.malformed("metadata, with a string that is cut short");
    }
    at += length;
    return at - length;
  }
}
