//! Helpers that build new schemas out of the ones that utoipa derives, and that correct the
//! mistakes which all derived schemas share.

use serde_json::{Map, Value, json};
use utoipa::PartialSchema;

pub fn derived<T: PartialSchema>() -> Value {
    json!(T::schema())
}

fn schema_path(name: &str) -> String {
    format!("#/components/schemas/{name}")
}

pub fn reference(name: &str) -> Value {
    json!({"$ref": schema_path(name)})
}

/// The schema of an object.
#[derive(Clone, Default)]
pub struct Object {
    properties: Map<String, Value>,
    required: Vec<Value>,
}

impl Object {
    /// Collects the fields of `schema`, and of the parts that are flattened into it.
    pub fn of(schema: &Value) -> Self {
        let mut object = Self::default();
        for part in schema["allOf"].as_array().into_iter().flatten().map(Self::of) {
            object.properties.extend(part.properties);
            object.required.extend(part.required);
        }
        object.properties.extend(schema["properties"].as_object().cloned().unwrap_or_default());
        object.required.extend(schema["required"].as_array().cloned().unwrap_or_default());
        object
    }

    /// Adds or replaces a required field.
    pub fn with(mut self, name: &str, schema: Value) -> Self {
        self.properties.insert(name.into(), schema);
        self.requiring(&[name])
    }

    pub fn keeping(mut self, is_kept: impl Fn(&str) -> bool) -> Self {
        self.properties.retain(|name, _| is_kept(name));
        self.required.retain(|name| name.as_str().is_some_and(&is_kept));
        self
    }

    /// Makes these fields required, although the Rust type may leave them out.
    pub fn requiring(mut self, names: &[&str]) -> Self {
        for &name in names {
            remove_null(&mut self.properties[name]);
            if !self.required.contains(&name.into()) {
                self.required.push(name.into());
            }
        }
        self
    }

    /// Makes these fields required, and all other fields optional.
    pub fn requiring_only(self, names: &[&str]) -> Self {
        Self { required: names.iter().map(|&name| name.into()).collect(), ..self }
    }

    pub fn described(self, description: &str) -> Value {
        let Self { properties, required } = self;
        json!({"type": "object", "description": description, "properties": properties, "required": required})
    }
}

/// The schema of a string that has one of these values.
pub fn string_enum(values: &[impl serde::Serialize]) -> Value {
    json!({"type": "string", "enum": values})
}

/// The schema of a union of the named schemas. The value of the field `tag` says which one applies.
pub fn tagged_union(schemas: &Value, names: &[&str], tag: &str, description: &str) -> Value {
    let mut mapping = Map::new();
    for name in names {
        let tag_values = schemas[name]["properties"][tag]["enum"].as_array().into_iter().flatten();
        mapping.extend(
            tag_values
                .filter_map(Value::as_str)
                .map(|value| (value.into(), schema_path(name).into())),
        );
    }
    json!({
        "description": description,
        "oneOf": names.iter().copied().map(reference).collect::<Value>(),
        "discriminator": {"propertyName": tag, "mapping": mapping},
    })
}

/// Makes each page refer to its entries' schema. The derived `Page_Item` holds a copy of `Item`,
/// from which a generator would make a second type.
pub fn reference_page_entries(schemas: &mut Value) {
    for (name, schema) in fields(schemas) {
        if let Some(entry) = name.strip_prefix("Page_") {
            schema["properties"]["data"]["items"] = reference(entry);
        }
    }
}

/// Removes null from the optional fields of answers. Such a field is left out when it has no value,
/// but the derived schema of an `Option` also allows null.
pub fn remove_nulls_that_are_never_sent(schemas: &mut Value) {
    let is_request = |schema: &Value| schema["additionalProperties"] == false;
    for (_, schema) in fields(schemas).filter(|(_, schema)| !is_request(schema)) {
        let required = Object::of(schema).required;
        for (name, field) in schema.get_mut("properties").into_iter().flat_map(fields) {
            if !required.contains(&name.as_str().into()) {
                remove_null(field);
            }
        }
    }
}

/// Removes null from the schemas of optional bodies. They are derived as nullable, but the server
/// refuses null.
pub fn remove_null_bodies(paths: &mut Value) {
    let operations = fields(paths).flat_map(|(_, methods)| fields(methods));
    operations
        .filter_map(|(_, entry)| entry.pointer_mut("/requestBody/content/application~1json/schema"))
        .for_each(remove_null);
}

fn remove_null(schema: &mut Value) {
    if let Some([only, null]) = schema["type"].as_array().map(Vec::as_slice)
        && null == "null"
    {
        schema["type"] = only.clone();
    } else if let Some([only, null]) = schema["oneOf"].as_array().map(Vec::as_slice)
        && null["type"] == "null"
    {
        *schema = only.clone();
    }
}

fn fields(object: &mut Value) -> impl Iterator<Item = (&String, &mut Value)> {
    object.as_object_mut().into_iter().flatten()
}
