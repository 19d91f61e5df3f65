package io.cmsc.cli;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Descriptors.OneofDescriptor;
import java.util.ArrayDeque;
import java.util.Deque;

/** JSON for a message, to fill in: each field, each list with one item, each oneof's first case. */
final class Template {
  /** Past this many, nested messages are left out: types that refer to each other multiply. */
  private static final int MAX_FIELDS = 2000;

  private static final int MAX_DEPTH = 20;

  private final Deque<Descriptor> enclosing = new ArrayDeque<>();
  private int fields;

  private Template() {}

  static String of(Descriptor type) {
    JsonElement json = new Template().message(type);
    return Text.printableJson(new GsonBuilder().setPrettyPrinting().create().toJson(json)) + "\n";
  }

  private JsonElement message(Descriptor type) {
    if (type.getFile().getName().equals("google/protobuf/wrappers.proto")
        && type.getFields().size() == 1
        && type.getFields().get(0).getJavaType() != FieldDescriptor.JavaType.MESSAGE) {
      return value(type.getFields().get(0));
    }
    return switch (type.getFullName()) {
      case "google.protobuf.Timestamp" -> new JsonPrimitive("1970-01-01T00:00:00Z");
      case "google.protobuf.Duration" -> new JsonPrimitive("0s");
      case "google.protobuf.FieldMask" -> new JsonPrimitive("");
      case "google.protobuf.ListValue" -> new JsonArray();
      case "google.protobuf.Any", "google.protobuf.Struct", "google.protobuf.Value" ->
          new JsonObject();
      default -> object(type);
    };
  }

  private JsonObject object(Descriptor type) {
    JsonObject json = new JsonObject();
    enclosing.push(type);
    for (FieldDescriptor field : type.getFields()) {
      OneofDescriptor oneof = field.getRealContainingOneof();
      if (oneof == null || oneof.getField(0).equals(field)) {
        fields++;
        json.add(field.getJsonName(), field(field));
      }
    }
    enclosing.pop();
    return json;
  }

  /** Null, which is left out, where a type would contain itself. */
  private JsonElement field(FieldDescriptor field) {
    JsonElement item =
        value(field.isMapField() ? field.getMessageType().getFields().get(1) : field);
    if (item.isJsonNull() || !field.isRepeated()) {
      return item;
    }
    if (field.isMapField()) {
      JsonObject map = new JsonObject();
      map.add(value(field.getMessageType().getFields().get(0)).getAsString(), item);
      return map;
    }
    JsonArray list = new JsonArray();
    list.add(item);
    return list;
  }

  private JsonElement value(FieldDescriptor field) {
    return switch (field.getJavaType()) {
      case INT, FLOAT, DOUBLE -> new JsonPrimitive(0);
      case LONG -> new JsonPrimitive("0");
      case BOOLEAN -> new JsonPrimitive(false);
      case STRING, BYTE_STRING -> new JsonPrimitive("");
      case ENUM -> new JsonPrimitive(field.getEnumType().getValues().get(0).getName());
      case MESSAGE ->
          enclosing.contains(field.getMessageType())
                  || enclosing.size() >= MAX_DEPTH
                  || fields >= MAX_FIELDS
              ? JsonNull.INSTANCE
              : message(field.getMessageType());
    };
  }
}
