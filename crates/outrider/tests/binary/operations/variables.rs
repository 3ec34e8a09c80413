use outrider_core::nomad::{Map, Region, VariableKey};
use outrider_core::operations::Cli;
use serde_json::json;

use super::Cluster;

#[tokio::test]
async fn the_command_for_a_variable_writes_each_value_as_it_is() {
    let cluster = Cluster::start().await;
    let values = ["plain 'a'=$b\n", "-", "", "@file", "\\@file", "\\", "a\0b"].map(|value| ("key", value));
    for (at, (name, value)) in values.into_iter().chain([("@key", "a"), ("a=b", "c"), ("-key", "a")]).enumerate() {
        let key = VariableKey { region: Region::default(), namespace: "default".into(), path: format!("v{at}").into() };
        let items = Map::from([(name.into(), value.into()), ("other".into(), "%s \"é\"\u{202e}".into())]);
        cluster.paste(&Cli::put_variable(&key, 0, &items)).await;
        assert_eq!(cluster.get(&format!("var/v{at}")).await["Items"], json!(items));
    }
}
