package io.cmsc.codegen;

import com.google.protobuf.Descriptors.GenericDescriptor;

/** A fault in a .proto file, for protoc to report. */
final class BadInputException extends Exception {
  private static final long serialVersionUID = 1L;

  BadInputException(GenericDescriptor where, String problem) {
    super(where.getFile().getName() + ": " + where.getFullName() + ": " + problem);
  }
}
