package io.cmsc.cli;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import java.io.IOException;
import java.util.List;

/** Where descriptors come from. A look-up may give more files than it was asked for, or none. */
interface ProtoSource {
  /** The source, for messages. */
  String name();

  /** What to do about a file that it lacks. */
  String remedy();

  List<String> services() throws IOException;

  List<FileDescriptorProto> withSymbol(String symbol) throws IOException;

  List<FileDescriptorProto> withName(String file) throws IOException;
}
