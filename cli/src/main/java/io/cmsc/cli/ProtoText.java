package io.cmsc.cli;

import com.google.protobuf.DescriptorProtos.DescriptorProto;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumDescriptor;
import com.google.protobuf.Descriptors.EnumValueDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.GenericDescriptor;
import com.google.protobuf.Descriptors.MethodDescriptor;
import com.google.protobuf.Descriptors.OneofDescriptor;
import com.google.protobuf.Descriptors.ServiceDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.TextFormat;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Writes a descriptor for people, much as its .proto file did, with types by their full names. */
final class ProtoText {
  private final StringBuilder text = new StringBuilder();
  private int depth;

  private ProtoText() {}

  static String of(GenericDescriptor symbol) {
    ProtoText writer = new ProtoText();
    writer.titled(symbol);
    if (symbol instanceof MethodDescriptor method) {
      for (Descriptor type :
          List.of(method.getInputType(), method.getOutputType()).stream().distinct().toList()) {
        writer.line("");
        writer.titled(type);
      }
    }
    return writer.text.toString();
  }

  /** A method's name as {@code call} takes it, and as it goes on the wire. */
  static String path(MethodDescriptor method) {
    return method.getService().getFullName() + "/" + method.getName();
  }

  private void titled(GenericDescriptor symbol) {
    String name = symbol instanceof MethodDescriptor method ? path(method) : symbol.getFullName();
    line("// " + name + ", in " + symbol.getFile().getName());
    if (symbol instanceof ServiceDescriptor service) {
      block(
          "service " + service.getName(),
          service.getOptions(),
          () -> service.getMethods().forEach(this::method));
    } else if (symbol instanceof MethodDescriptor method) {
      method(method);
    } else if (symbol instanceof Descriptor message) {
      message(message);
    } else if (symbol instanceof EnumDescriptor values) {
      enumeration(values);
    } else if (symbol instanceof FieldDescriptor field) {
      field(field);
    }
  }

  private void method(MethodDescriptor method) {
    String head =
        "rpc %s(%s%s) returns (%s%s)"
            .formatted(
                method.getName(),
                method.isClientStreaming() ? "stream " : "",
                method.getInputType().getFullName(),
                method.isServerStreaming() ? "stream " : "",
                method.getOutputType().getFullName());
    if (options(method.getOptions()).isEmpty()) {
      line(head + ";");
    } else {
      block(head, method.getOptions(), () -> {});
    }
  }

  private void message(Descriptor message) {
    block("message " + message.getName(), message.getOptions(), () -> members(message));
  }

  private void members(Descriptor message) {
    for (FieldDescriptor field : message.getFields()) {
      OneofDescriptor oneof = field.getRealContainingOneof();
      if (oneof == null) {
        field(field);
      } else if (oneof.getField(0).equals(field)) {
        block(
            "oneof " + oneof.getName(),
            oneof.getOptions(),
            () -> oneof.getFields().forEach(this::field));
      }
    }
    message.getNestedTypes().stream()
        .filter(nested -> !nested.getOptions().getMapEntry())
        .forEach(this::message);
    message.getEnumTypes().forEach(this::enumeration);
    message.getExtensions().forEach(this::field);
    for (DescriptorProto.ExtensionRange range : message.toProto().getExtensionRangeList()) {
      line("extensions " + range.getStart() + " to " + (range.getEnd() - 1) + ";");
    }
  }

  private void enumeration(EnumDescriptor type) {
    block("enum " + type.getName(), type.getOptions(), () -> type.getValues().forEach(this::value));
  }

  private void value(EnumValueDescriptor value) {
    line(value.getName() + " = " + value.getNumber() + brackets(options(value.getOptions())) + ";");
  }

  private void field(FieldDescriptor field) {
    List<String> options = options(field.getOptions());
    if (field.hasDefaultValue()) {
      options.add(0, "default = " + literal(field, field.getDefaultValue()));
    }
    // JSON takes either name, so one that differs only in the usual way is not worth showing.
    if (!field.getJsonName().replace("_", "").equalsIgnoreCase(field.getName().replace("_", ""))) {
      options.add(
          "json_name = \""
              + TextFormat.escapeDoubleQuotesAndBackslashes(field.getJsonName())
              + "\"");
    }
    String line =
        label(field)
            + type(field)
            + " "
            + field.getName()
            + " = "
            + field.getNumber()
            + brackets(options)
            + ";";
    line(
        field.isExtension()
            ? "extend " + field.getContainingType().getFullName() + " { " + line + " }"
            : line);
  }

  private static String label(FieldDescriptor field) {
    if (field.isMapField() || field.getRealContainingOneof() != null) {
      return "";
    }
    if (field.isRepeated()) {
      return "repeated ";
    }
    if (field.isRequired()) {
      return "required ";
    }
    boolean proto2 = List.of("", "proto2").contains(field.getFile().toProto().getSyntax());
    return proto2 || field.toProto().getProto3Optional() ? "optional " : "";
  }

  private static String type(FieldDescriptor field) {
    if (field.isMapField()) {
      List<FieldDescriptor> entry = field.getMessageType().getFields();
      return "map<" + type(entry.get(0)) + ", " + type(entry.get(1)) + ">";
    }
    return switch (field.getType()) {
      case MESSAGE, GROUP -> field.getMessageType().getFullName();
      case ENUM -> field.getEnumType().getFullName();
      default -> field.getType().name().toLowerCase(Locale.ROOT);
    };
  }

  private static List<String> options(Message options) {
    List<String> all = new ArrayList<>();
    options
        .getAllFields()
        .forEach(
            (option, set) -> {
              String name =
                  option.isExtension() ? "(" + option.getFullName() + ")" : option.getName();
              for (Object value : set instanceof List<?> list ? list : List.of(set)) {
                all.add(name + " = " + literal(option, value));
              }
            });
    return all;
  }

  private static String literal(FieldDescriptor field, Object value) {
    if (value instanceof Message message) {
      return "{ "
          + TextFormat.printer().emittingSingleLine(true).printToString(message).strip()
          + " }";
    }
    StringBuilder literal = new StringBuilder();
    try {
      TextFormat.printer().printFieldValue(field, value, literal);
    } catch (IOException e) {
      throw new AssertionError("a StringBuilder does no I/O", e);
    }
    return literal.toString();
  }

  private static String brackets(List<String> options) {
    return options.isEmpty() ? "" : " [" + String.join(", ", options) + "]";
  }

  private void block(String head, Message options, Runnable body) {
    line(head + " {");
    depth++;
    options(options).forEach(option -> line("option " + option + ";"));
    body.run();
    depth--;
    line("}");
  }

  private void line(String line) {
    text.append("  ".repeat(depth)).append(Text.printable(line)).append('\n');
  }
}
