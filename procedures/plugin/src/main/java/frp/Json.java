package frp;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.Array;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.neo4j.graphdb.Result;

/**
 * Cypher values as JSON and back. What JSON lacks is tagged: {"$float": "Infinity"}, {"$time": "..."}. A map from the
 * service that has such a key of its own comes as {"$map": {...}}.
 */
final class Json {
  static final ObjectMapper MAPPER = new ObjectMapper();

  private Json() {}

  static byte[] write(Object value) {
    var bytes = new ByteArrayOutputStream();
    try (JsonGenerator json = MAPPER.getFactory().createGenerator(bytes)) {
      write(value, json);
    } catch (IOException impossible) {
      throw new IllegalStateException(impossible);
    }
    return bytes.toByteArray();
  }

  /** Each row keeps the order of its columns. */
  static List<Map<String, Object>> fromRows(Result rows) {
    List<Map<String, Object>> all = new ArrayList<>();
    while (rows.hasNext()) {
      Map<String, Object> row = rows.next();
      Map<String, Object> ordered = new LinkedHashMap<>();
      for (String column : rows.columns()) {
        ordered.put(column, row.get(column));
      }
      all.add(ordered);
    }
    return all;
  }

  static Stream<JsonNode> items(JsonNode array) {
    return StreamSupport.stream(array.spliterator(), false);
  }

  static Double numberOrNull(JsonNode value) {
    if (!value.isNumber()) {
      return null;
    }
    return value.asDouble();
  }

  static Map<String, Object> toMap(JsonNode object) {
    Map<String, Object> map = new LinkedHashMap<>();
    object.fieldNames().forEachRemaining(name -> map.put(name, toValue(object.get(name))));
    return map;
  }

  static Object toValue(JsonNode node) {
    if (node.has("$float")) {
      return Double.valueOf(node.get("$float").asText());
    } else if (node.has("$time")) {
      return ZonedDateTime.parse(node.get("$time").asText());
    } else if (node.has("$map")) {
      return toMap(node.get("$map"));
    } else if (node.isObject()) {
      return toMap(node);
    } else if (node.isArray()) {
      List<Object> list = new ArrayList<>(node.size());
      node.forEach(item -> list.add(toValue(item)));
      return list;
    } else if (node.isIntegralNumber()) {
      return node.longValue();
    } else if (node.isNumber()) {
      return node.doubleValue();
    } else if (node.isBoolean()) {
      return node.booleanValue();
    }
    return node.textValue(); // null for JSON's null
  }

  /** Whatever JSON has no term for becomes its text. */
  private static void write(Object value, JsonGenerator json) throws IOException {
    if (value == null) {
      json.writeNull();
    } else if (value instanceof String text) {
      json.writeString(text);
    } else if (value instanceof Long integer) {
      json.writeNumber(integer);
    } else if (value instanceof Number number && !Double.isFinite(number.doubleValue())) {
      write(Map.of("$float", number.toString()), json);
    } else if (value instanceof Number number) {
      json.writeNumber(number.toString());
    } else if (value instanceof Boolean truth) {
      json.writeBoolean(truth);
    } else if (value instanceof ZonedDateTime time) {
      json.writeString(time.toOffsetDateTime().toString());
    } else if (value instanceof List<?> list) {
      json.writeStartArray();
      for (Object item : list) {
        write(item, json);
      }
      json.writeEndArray();
    } else if (value instanceof Map<?, ?> map) {
      json.writeStartObject();
      for (Map.Entry<?, ?> entry : map.entrySet()) {
        json.writeFieldName(entry.getKey().toString());
        write(entry.getValue(), json);
      }
      json.writeEndObject();
    } else if (value.getClass().isArray()) {
      write(IntStream.range(0, Array.getLength(value)).mapToObj(i -> Array.get(value, i)).toList(), json);
    } else {
      json.writeString(value.toString());
    }
  }
}
