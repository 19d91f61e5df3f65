package io.cmsc.wire;

/** The kinds of frame, each with its code and the least that its body holds. */
public enum FrameType {
  /** Padding, or a frame of a later release. Either is skipped. */
  OTHER(0, 0),
  DATA(1, 25),
  ACK(2, 34),
  DONE(3, 12),
  CANCEL(4, 21),
  INQUIRY(5, 12),
  REFUSED(6, 14),
  ABORTED(7, 14),
  HINT(8, 14),
  PROBE(9, 0),
  PROBE_ANSWER(10, 1),
  CHALLENGE(11, 8),
  PROOF(12, 8);

  /** A frame's type and length. */
  public static final int PREFIX_BYTES = 3;

  private static final FrameType[] BY_CODE = values();

  final int code;
  final int fixedBytes;

  FrameType(int code, int fixedBytes) {
    this.code = code;
    this.fixedBytes = fixedBytes;
  }

  static FrameType of(int code) {
    return code < BY_CODE.length ? BY_CODE[code] : OTHER;
  }

  /** The size of a frame of this type, without any target, payload, ranges or text. */
  public int bytes() {
    return PREFIX_BYTES + fixedBytes;
  }

  /** Whether the body starts with a call's number and birth time. */
  public boolean namesCall() {
    return code >= DATA.code && code <= HINT.code;
  }
}
