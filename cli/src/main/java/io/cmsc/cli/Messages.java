package io.cmsc.cli;

import com.google.common.base.Ascii;
import com.google.gson.JsonObject;
import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.MethodDescriptor;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.Message;
import com.google.protobuf.util.JsonFormat;
import java.io.IOException;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One method's requests from JSON, and its replies to JSON, by protobuf's standard mapping. */
final class Messages {
  private static final int MAX_DEPTH = 100;

  private final Schema schema;
  private final MethodDescriptor method;
  private final JsonFormat.Printer printer;

  Messages(Schema schema, MethodDescriptor method, boolean compact, boolean defaults) {
    this.schema = schema;
    this.method = method;
    JsonFormat.Printer plain = JsonFormat.printer().sortingMapKeys();
    plain = compact ? plain.omittingInsignificantWhitespace() : plain;
    this.printer = defaults ? plain.alwaysPrintFieldsWithNoPresence() : plain;
  }

  /** The request with no field set. */
  ByteString emptyRequest() throws IOException {
    return complete(DynamicMessage.newBuilder(method.getInputType()), "no -d was given");
  }

  ByteString request(JsonInput.Value json) throws IOException {
    Set<Descriptor> packed = new HashSet<>();
    for (String url : json.typeUrls()) {
      addType(url, packed);
    }
    DynamicMessage.Builder request = DynamicMessage.newBuilder(method.getInputType());
    try {
      JsonFormat.parser().usingTypeRegistry(registry(packed)).merge(json.text(), request);
    } catch (IOException | RuntimeException e) {
      throw new IOException(
          "%s: not a %s: %s".formatted(json.place(), method.getInputType().getFullName(), brief(e)),
          e);
    }
    return complete(request, json.place());
  }

  private static ByteString complete(DynamicMessage.Builder request, String place)
      throws IOException {
    Message message = request.buildPartial();
    if (!message.isInitialized()) {
      throw new IOException(
          place + ": required fields are missing: " + message.getInitializationErrorString());
    }
    return message.toByteString();
  }

  /** The call has run by now, so a reply that JSON cannot express is given as bytes, not lost. */
  String reply(ByteString bytes) {
    String json;
    try {
      Message reply = parse(method.getOutputType(), bytes);
      Set<Descriptor> packed = new HashSet<>();
      findPacked(reply, packed, 0);
      json = printer.usingTypeRegistry(registry(packed)).print(reply);
    } catch (IOException | RuntimeException e) {
      JsonObject raw = new JsonObject();
      raw.addProperty("@error", brief(e));
      raw.addProperty("@bytes", Base64.getEncoder().encodeToString(bytes.toByteArray()));
      json = raw.toString();
    }
    return Text.printableJson(json);
  }

  /** An {@code Any} may hold a type that the method's file does not import. */
  private void findPacked(Message message, Set<Descriptor> packed, int depth) throws IOException {
    Descriptor type = message.getDescriptorForType();
    if (depth > MAX_DEPTH) {
      throw new IOException("the reply is nested more than " + MAX_DEPTH + " deep");
    }
    if (type.getFullName().equals("google.protobuf.Any")) {
      Descriptor inner = addType((String) message.getField(type.findFieldByNumber(1)), packed);
      if (inner != null) {
        ByteString bytes = (ByteString) message.getField(type.findFieldByNumber(2));
        findPacked(parse(inner, bytes), packed, depth + 1);
      }
      return;
    }
    for (Object field : message.getAllFields().values()) {
      for (Object value : field instanceof List<?> list ? list : List.of(field)) {
        if (value instanceof Message nested) {
          findPacked(nested, packed, depth + 1);
        }
      }
    }
  }

  private @Nullable Descriptor addType(String url, Set<Descriptor> packed) throws IOException {
    int slash = url.lastIndexOf('/');
    if (slash >= 0
        && schema.find(url.substring(slash + 1)).orElse(null) instanceof Descriptor type) {
      packed.add(type);
      return type;
    }
    return null;
  }

  private static Message parse(Descriptor type, ByteString bytes) throws IOException {
    return DynamicMessage.newBuilder(type).mergeFrom(bytes).buildPartial();
  }

  private static JsonFormat.TypeRegistry registry(Set<Descriptor> types) {
    return JsonFormat.TypeRegistry.newBuilder().add(types).build();
  }

  /** protobuf quotes the value at fault, however long. */
  private static String brief(Exception e) {
    return Ascii.truncate(String.valueOf(e.getMessage()), 300, "...");
  }
}
