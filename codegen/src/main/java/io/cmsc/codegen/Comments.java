package io.cmsc.codegen;

import com.google.protobuf.DescriptorProtos.FileDescriptorProto;
import com.google.protobuf.DescriptorProtos.ServiceDescriptorProto;
import com.google.protobuf.DescriptorProtos.SourceCodeInfo.Location;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Descriptors.MethodDescriptor;
import com.google.protobuf.Descriptors.ServiceDescriptor;
import java.util.List;
import java.util.stream.Collectors;

/** Turns a .proto file's comments into Javadoc in which they stay text. */
final class Comments {
  private Comments() {}

  /** Returns a block of Javadoc, or nothing if there is no comment. */
  static String of(ServiceDescriptor service) {
    return at(
        service.getFile(), List.of(FileDescriptorProto.SERVICE_FIELD_NUMBER, service.getIndex()));
  }

  static String of(MethodDescriptor method) {
    return at(
        method.getFile(),
        List.of(
            FileDescriptorProto.SERVICE_FIELD_NUMBER,
            method.getService().getIndex(),
            ServiceDescriptorProto.METHOD_FIELD_NUMBER,
            method.getIndex()));
  }

  private static String at(FileDescriptor file, List<Integer> path) {
    for (Location location : file.toProto().getSourceCodeInfo().getLocationList()) {
      if (location.getPathList().equals(path)) {
        String leading = location.getLeadingComments();
        String text = leading.isBlank() ? location.getTrailingComments() : leading;
        String lines =
            text.stripTrailing()
                .stripIndent()
                .lines()
                .dropWhile(String::isBlank)
                .map(Comments::escape)
                .collect(Collectors.joining("\n"));
        return lines.isBlank() ? "" : "\n<pre>\n" + lines + "\n</pre>\n";
      }
    }
    return "";
  }

  /**
   * Escapes one line: HTML, tags, the end of a comment, and the backslash, with which javac reads
   * Unicode escapes even in comments. The result is ASCII, so it compiles in any encoding.
   */
  static String escape(String line) {
    StringBuilder out = new StringBuilder();
    int previous = 0;
    for (int c : line.codePoints().toArray()) {
      if (c == '<') {
        out.append("&lt;");
      } else if (c == '>') {
        out.append("&gt;");
      } else if (c == '&') {
        out.append("&amp;");
      } else if (Character.isISOControl(c) || !Character.isDefined(c)) {
        out.append(' ');
      } else if (c > '~' || c == '@' || c == '\\' || (c == '/' && previous == '*')) {
        out.append("&#").append(c).append(';');
      } else {
        out.append((char) c);
      }
      previous = c;
    }
    return out.toString();
  }
}
