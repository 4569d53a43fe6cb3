package frp;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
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

/** Cypher values as JSON and back. What JSON lacks is tagged: {"$float": "Infinity"}, {"$time": "..."}. */
final class Json {
  static final ObjectMapper MAPPER = new ObjectMapper();

  private Json() {}

  static byte[] write(Object value) {
    try {
      return MAPPER.writeValueAsBytes(writable(value));
    } catch (JsonProcessingException impossible) {
      throw new IllegalStateException(impossible);
    }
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

  /** The value in terms that JSON has. Anything else becomes its text. */
  private static Object writable(Object value) {
    if (value instanceof Number number && !Double.isFinite(number.doubleValue())) {
      return Map.of("$float", value.toString());
    } else if (value == null || value instanceof Number || value instanceof Boolean) {
      return value;
    } else if (value instanceof ZonedDateTime time) {
      return time.toOffsetDateTime().toString();
    } else if (value instanceof Map<?, ?> map) {
      Map<Object, Object> copy = new LinkedHashMap<>();
      map.forEach((name, each) -> copy.put(name, writable(each)));
      return copy;
    } else if (value instanceof List<?> list) {
      return list.stream().map(Json::writable).toList();
    } else if (value.getClass().isArray()) {
      return IntStream.range(0, Array.getLength(value)).mapToObj(i -> writable(Array.get(value, i))).toList();
    }
    return value.toString();
  }
}
