def test_counts(run, gmt):
    facts = run("info", gmt(), "--json").json
    keys = ["n_sets", "n_elements", "n_memberships", "max_frequency", "max_set_size"]
    assert [facts[key] for key in keys] == [3, 5, 8, 2, 3]
    assert run("info", gmt()).out.startswith(facts["description"])
