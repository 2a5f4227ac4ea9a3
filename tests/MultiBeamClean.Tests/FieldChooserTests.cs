using MultiBeamClean.Formats;

namespace MultiBeamClean.Tests;

public class FieldChooserTests
{
    private static readonly (int, string)[] Fields = [(0, "3C286 "), (1, "Mosaic"), (2, "Mosaic"), (4, "1"), (5, "ab"), (6, "AB")];

    [Theory]
    [InlineData("3c286", 0)]
    [InlineData("2", 2)]
    [InlineData("1", 4)]
    [InlineData("AB", 6)]
    public void A_field_is_found_by_name_before_number(string wanted, int number) => Assert.Equal(number, FieldChooser.Choose(Fields, wanted, "obs"));

    [Theory]
    [InlineData(null, "FieldRequired")]
    [InlineData("3", "FieldNotFound")]
    [InlineData("mosaic", "FieldAmbiguous")]
    public void An_unclear_choice_lists_the_fields(string? wanted, string errorId)
    {
        var error = Assert.Throws<MultiBeamCleanException>(() => FieldChooser.Choose(Fields, wanted, "obs"));
        Assert.Equal(errorId, error.ErrorId);
        Assert.Contains("Mosaic (1), Mosaic (2)", error.Message);
    }

    [Fact]
    public void A_lone_field_needs_no_choice() => Assert.Equal(7, FieldChooser.Choose([(7, "M87")], null, "obs"));
}
